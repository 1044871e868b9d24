import re
import shutil
from pathlib import Path

import matplotlib
import pytest
from cluster import Cluster

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


@pytest.mark.filterwarnings("default::lansim.LansimWarning")
def test_the_pages_python_runs_in_order(cluster: Cluster) -> None:
    matplotlib.use("svg")
    shutil.copy(cluster.scheduler_file, "scheduler.json")
    blocks = re.findall(r"^```python\n(.*?)^```", PAGE.read_text(), flags=re.MULTILINE | re.DOTALL)
    names: dict[str, object] = {}
    for number, block in enumerate(blocks, start=1):
        exec(compile(block, f"{PAGE.name}, block {number}", "exec"), names)
    assert Path("wait.svg").is_file()
    assert Path("study/report.html").is_file()
