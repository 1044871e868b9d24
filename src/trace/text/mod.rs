//! Records in plain words, and the filters that choose them.
