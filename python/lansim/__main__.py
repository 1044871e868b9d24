"""`python -m lansim` is the `lansim` command, for where that is not on the PATH."""

import signal
import subprocess
import sys

from lansim._binary import find_binary

if __name__ == "__main__":
    # Ctrl-C reaches the command too, which needs time to close its log.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call([find_binary(), *sys.argv[1:]]))
