//! Running a log again, and comparing logs.
