//! What the last release offered still works. `scripts/check_release.py` does the same for the
//! command line.

mod api;
