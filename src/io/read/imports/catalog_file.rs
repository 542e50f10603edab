//! The entries of one file of [XML Catalogs 1.1](https://xmlcatalogs.org/catalogs-1.1.html).

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::Url;

use super::folders::FolderRepository;
use crate::io::InputError;
use crate::io::read::input::location::{path_of, url_of};
use crate::io::read::input::source::Source;
use crate::io::xml::{Element, Node, XML, XmlReader};
use crate::limits::Deadline;

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";
/// Each level holds a base, which may be longer than the last.
const MAX_DEPTH: usize = 32;
/// The ASCII characters that are escaped before identifiers are compared (section 6.3).
const EXCLUDED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// The kinds of identifier. Each has entries of its own, and is resolved without regard to the
/// others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Identifier {
    Uri,
    System,
    Public,
}

impl Identifier {
    /// The form in which identifiers of this kind are compared (sections 6.2 and 6.3).
    pub fn normalise(self, text: &str) -> String {
        match self {
            Self::Uri | Self::System => utf8_percent_encode(text, EXCLUDED).to_string(),
            Self::Public => text.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
        }
    }
}

/// How an entry matches, and what its target is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    /// The whole identifier; the resource.
    Exact,
    /// Its beginning; what to put in the place of that.
    Rewrite,
    /// Its end; the resource.
    Suffix,
    /// Its beginning; the catalog to go on in.
    Delegate,
}

pub(super) struct Entry {
    identifier: Identifier,
    action: Action,
    /// Normalised.
    pub key: String,
    pub target: Url,
}

#[derive(Default)]
pub(super) struct CatalogFile {
    entries: Vec<Entry>,
    pub next: Vec<Url>,
    pub folders: Vec<FolderRepository>,
}

impl CatalogFile {
    pub fn read(path: &Path, deadline: Deadline<'_>) -> Result<Self, InputError> {
        Self::parse(path, deadline).map_err(|error| error.within(path.display()))
    }

    fn parse(path: &Path, deadline: Deadline<'_>) -> Result<Self, InputError> {
        let text = Source::open(File::open(path)?, deadline)?.into_reader();
        let mut reader = XmlReader::new(BufReader::new(text))?;
        let url = url_of(path).and_then(|url| Url::parse(&url).ok());
        let url = url.ok_or_else(|| InputError::new("the path has no URL"))?;
        let root = match reader.next()? {
            Some(Node::Start(root)) if root.name.local() == "catalog" => root,
            _ => return Err(InputError::new("this is not an XML catalog").at(reader.place())),
        };
        // Catalogs are often written by hand, with no namespace or a mistaken one.
        let own_namespaces = [NAMESPACE, "", &root.name.namespace];

        let mut catalog = Self::default();
        let mut bases = vec![base_of(&root, &url)];
        // An element of another namespace is ignored with all that it holds.
        let mut foreign_depth = 0;
        while let Some(node) = reader.next()? {
            match node {
                Node::Start(element)
                    if foreign_depth > 0 || !own_namespaces.contains(&&*element.name.namespace) =>
                {
                    foreign_depth += 1;
                }
                Node::Start(_) if bases.len() > MAX_DEPTH => {
                    let cause =
                        format!("the groups nest deeper than the limit of {MAX_DEPTH} levels");
                    return Err(InputError::new(cause).at(reader.place()));
                }
                Node::Start(element) => {
                    let outer = bases.last().unwrap_or(&url);
                    let base = base_of(&element, outer);
                    catalog.add(&element, &base, outer);
                    bases.push(base);
                }
                Node::End if foreign_depth > 0 => foreign_depth -= 1,
                Node::End => drop(bases.pop()),
                Node::Text(_) | Node::Aside(_) => {}
            }
        }
        Ok(catalog)
    }

    /// An entry that lacks an attribute is ignored.
    fn add(&mut self, element: &Element, base: &Url, outer_base: &Url) {
        use Action::{Delegate, Exact, Rewrite, Suffix};
        use Identifier::{Public, System, Uri};

        let url_in = |attribute| base.join(element.attribute("", attribute)?).ok();
        let (identifier, action, key, target) = match element.name.local() {
            "uri" => (Uri, Exact, "name", "uri"),
            "rewriteURI" => (Uri, Rewrite, "uriStartString", "rewritePrefix"),
            "uriSuffix" => (Uri, Suffix, "uriSuffix", "uri"),
            "delegateURI" => (Uri, Delegate, "uriStartString", "catalog"),
            "system" => (System, Exact, "systemId", "uri"),
            "rewriteSystem" => (System, Rewrite, "systemIdStartString", "rewritePrefix"),
            "systemSuffix" => (System, Suffix, "systemIdSuffix", "uri"),
            "delegateSystem" => (System, Delegate, "systemIdStartString", "catalog"),
            "public" => (Public, Exact, "publicId", "uri"),
            "delegatePublic" => (Public, Delegate, "publicIdStartString", "catalog"),
            "nextCatalog" => {
                if let Some(next) = url_in("catalog") {
                    self.next.push(next);
                }
                return;
            }
            "group" => {
                if let Some(folder) = folder_repository(element, base, outer_base) {
                    self.folders.push(folder);
                }
                return;
            }
            _ => return,
        };
        if let (Some(key), Some(target)) = (element.attribute("", key), url_in(target)) {
            self.entries.push(Entry {
                identifier,
                action,
                key: identifier.normalise(key),
                target,
            });
        }
    }

    /// The entries that match a normalised identifier with no last `#`: the longest key first, then
    /// in their order.
    pub fn matches(&self, identifier: Identifier, action: Action, name: &str) -> Vec<&Entry> {
        let is_match = |key: &str| match action {
            Action::Exact => name == key.trim_end_matches('#'),
            Action::Suffix => name.ends_with(key.trim_end_matches('#')),
            Action::Rewrite | Action::Delegate => name.starts_with(key),
        };
        let of_kind = self
            .entries
            .iter()
            .filter(|entry| entry.identifier == identifier && entry.action == action);
        let mut found: Vec<&Entry> = of_kind.filter(|entry| is_match(&entry.key)).collect();
        if action != Action::Exact {
            found.sort_by_key(|entry| std::cmp::Reverse(entry.key.len()));
        }
        found
    }
}

fn base_of(element: &Element, outer: &Url) -> Url {
    element
        .attribute(XML, "base")
        .and_then(|base| outer.join(base).ok())
        .unwrap_or_else(|| outer.clone())
}

/// Protégé keeps its settings in the `id`: `Folder Repository, directory=, recursive=true,
/// Auto-Update=true`. A group that it does not update stands only for the entries in it.
fn folder_repository(group: &Element, base: &Url, outer_base: &Url) -> Option<FolderRepository> {
    let settings = group
        .attribute("", "id")?
        .strip_prefix("Folder Repository")?;
    let setting = |name: &str| {
        settings
            .split(',')
            .find_map(|pair| pair.trim().strip_prefix(name)?.strip_prefix('='))
    };
    let is_on = |name| !setting(name).is_some_and(|value| value.eq_ignore_ascii_case("false"));
    let url = match setting("directory") {
        None | Some("") => base.join("."),
        Some(directory) => outer_base.join(directory),
    };
    let folder = FolderRepository {
        directory: path_of(url.ok()?.as_str())?,
        is_recursive: is_on("recursive"),
    };
    is_on("Auto-Update").then_some(folder)
}
