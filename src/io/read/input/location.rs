//! Paths as `file:` URLs, and back.

use std::path::{Path, PathBuf};

use oxiri::Iri;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::Url;

/// What a URL may have in its path and an IRI may not.
const NOT_IN_IRIS: &AsciiSet = &CONTROLS.add(b'[').add(b']').add(b'|').add(b'^');

pub(in crate::io::read) fn url_of(path: &Path) -> Option<Iri<String>> {
    let url = Url::from_file_path(std::path::absolute(path).ok()?).ok()?;
    let escaped = utf8_percent_encode(url.as_str(), NOT_IN_IRIS).to_string();
    // Parsing removes the `..` segments, so that a file has one URL from whichever folder it is
    // named.
    Iri::parse(Url::parse(&escaped).ok()?.into()).ok()
}

/// The path that a `file:` URL names. A file has no query, so a `?` is part of its name.
pub(in crate::io::read) fn path_of(url: &str) -> Option<PathBuf> {
    let url = Url::parse(&url.replace('?', "%3F")).ok()?;
    if url.scheme() == "file" {
        url.to_file_path().ok()
    } else {
        None
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_has_one_url_which_leads_back_to_it() {
        for (path, url) in [
            ("/a b/café.ttl", "file:///a%20b/caf%C3%A9.ttl"),
            ("/-._~!$&'()*+,;=:@", "file:///-._~!$&'()*+,;=:@"),
            (
                "/[1]|^#?%41\\\"<>`{}",
                "file:///%5B1%5D%7C%5E%23%3F%2541%5C%22%3C%3E%60%7B%7D",
            ),
        ] {
            assert_eq!(url_of(Path::new(path)).unwrap().as_str(), url);
            assert_eq!(path_of(url), Some(path.into()));
        }
        assert_eq!(
            url_of(Path::new("/a/./b/../c")).unwrap().as_str(),
            "file:///a/c"
        );
    }

    #[test]
    fn only_a_file_url_of_this_machine_is_a_path() {
        for url in ["file:/a/b", "file://localhost/a/b", "FILE:///a/b#c"] {
            assert_eq!(path_of(url), Some("/a/b".into()), "{url}");
        }
        for url in [
            "file://example.org/a/b",
            "http://localhost/a/b",
            "other:/a/b",
            "/a/b",
        ] {
            assert_eq!(path_of(url), None, "{url}");
        }
    }
}
