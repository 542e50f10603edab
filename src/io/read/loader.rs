//! The public way in: options, and the reading of one input after another.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use oxiri::Iri;

use super::block::{Merger, Settings};
use super::contexts::Contexts;
use super::documents::Declared;
use super::format::Format;
use super::problems::{Account, OnError};
use super::source::Source;
use super::{
    daml, directory, documents, imports, json_ld, lines, location, mistaken, structural, terms,
    turtle,
};
use crate::Dataset;
use crate::graph::vocab;
use crate::io::{InputError, OwlSyntax, Syntax, printable};
use crate::limits::{Allowance, Cancellation, Deadline};

type Progress = dyn Fn(u64, Option<u64>) + Send + Sync;

/// Reads files and streams into one [`Dataset`], on the current rayon pool. Each input has its own
/// blank nodes.
///
/// The syntax is told from the extension, and where that leaves it open from the content, as
/// compression and encoding are. The options apply to the inputs read after them.
///
/// ```
/// use owlfull::{Loader, OnError};
///
/// let dump = "<urn:tom> <urn:likes> <urn:milk> .\n<urn:tom> <urn:likes> <urn:not valid> .\n";
/// let dataset = Loader::new().on_error(OnError::Skip).read("dump.nt", dump.as_bytes())?.finish()?;
/// assert_eq!(dataset.len(), 1);
/// assert!(dataset.warnings()[0].starts_with("dump.nt:2:"));
/// # Ok::<(), owlfull::InputError>(())
/// ```
#[derive(Default)]
#[must_use]
pub struct Loader {
    pub(super) dataset: Dataset,
    /// Where each of the dataset's sources came from.
    pub(super) origins: Vec<Origin>,
    /// Whether any source may import another.
    pub(super) has_imports: bool,
    base: Option<String>,
    format: Option<Format>,
    policy: OnError,
    rejects: Option<Box<dyn Write + Send>>,
    progress: Option<Box<Progress>>,
    allowance: Allowance,
    schema: bool,
    keeps_daml: bool,
    ignores_imports: bool,
    pub(super) catalogs: Vec<PathBuf>,
    pub(super) mappings: Vec<(String, PathBuf)>,
    contexts: Vec<(String, PathBuf)>,
    /// The prefixes in scope before the first line of Turtle.
    prefixes: Vec<(String, String)>,
}

/// An input about to be read, or read.
#[derive(Clone, Default)]
pub(super) struct Origin {
    pub path: Option<PathBuf>,
    pub base: Option<String>,
    pub format: Option<Format>,
    pub is_schema: bool,
}

impl Loader {
    /// A loader that fails at the first malformed statement, follows imports and translates
    /// DAML+OIL.
    pub fn new() -> Self {
        Self::default()
    }

    /// Resolves relative IRIs against this one instead of the file's URL.
    pub fn base(self, iri: impl Into<String>) -> Self {
        Self {
            base: Some(iri.into()),
            ..self
        }
    }

    /// Reads this syntax, whatever the extension says. It does not apply to imports.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self {
            format: Some(Format::Rdf(syntax)),
            ..self
        }
    }

    /// As [`syntax`](Self::syntax), for a syntax of OWL that is not RDF.
    pub fn owl_syntax(self, syntax: OwlSyntax) -> Self {
        Self {
            format: Some(Format::Owl(syntax)),
            ..self
        }
    }

    /// What to do with a malformed statement.
    pub fn on_error(self, policy: OnError) -> Self {
        Self { policy, ..self }
    }

    /// Writes each skipped statement here, under a comment with its place and the cause.
    pub fn rejects(self, writer: impl Write + Send + 'static) -> Self {
        Self {
            rejects: Some(Box::new(writer)),
            ..self
        }
    }

    /// Calls `report` with the bytes read so far of the input at hand, and its size where that is
    /// known.
    pub fn progress(self, report: impl Fn(u64, Option<u64>) + Send + Sync + 'static) -> Self {
        Self {
            progress: Some(Box::new(report)),
            ..self
        }
    }

    /// Stops with an error whose [`limit`](InputError::limit) is set once this much time has passed
    /// from now.
    pub fn timeout(mut self, allowed: Duration) -> Self {
        self.allowance.time = Some(allowed);
        self.allowance.start = Some(Instant::now());
        self
    }

    /// Stops reading when the token is cancelled. A read that is waiting for its source ends when
    /// that next gives bytes.
    pub fn cancellation(mut self, token: Cancellation) -> Self {
        self.allowance.cancellation = Some(token);
        self
    }

    /// Stops reading at the deadline of a larger job.
    pub(crate) fn until(self, deadline: Deadline<'_>) -> Self {
        Self {
            allowance: deadline.to_allowance(),
            ..self
        }
    }

    /// Whether the inputs read from now on are a schema: reasoned with, but left out of what is
    /// written.
    pub fn schema(self, schema: bool) -> Self {
        Self { schema, ..self }
    }

    /// Whether the vocabulary of DAML+OIL and of the 2002 OWL drafts is translated to OWL 2.
    pub fn translate_daml(self, translate: bool) -> Self {
        Self {
            keeps_daml: !translate,
            ..self
        }
    }

    /// Whether [`finish`](Self::finish) looks for what `owl:imports` names. If not, it is a triple
    /// like any other.
    pub fn follow_imports(self, follow: bool) -> Self {
        Self {
            ignores_imports: !follow,
            ..self
        }
    }

    /// Looks for imports and JSON-LD contexts in this XML catalog, before any `catalog-v001.xml`
    /// beside an input.
    pub fn catalog(mut self, path: impl Into<PathBuf>) -> Self {
        self.catalogs.push(path.into());
        self
    }

    /// Reads this file where `iri` is imported, whatever a catalog says.
    pub fn import(mut self, iri: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.mappings.push((iri.into(), path.into()));
        self
    }

    /// Reads this file where JSON-LD names `iri` as a context, whatever a catalog says.
    pub fn context(mut self, iri: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.contexts.push((iri.into(), path.into()));
        self
    }

    /// Reads a file. A directory stands for its files, at any depth, that have an RDF or OWL
    /// extension, in sorted order.
    pub fn read_path(mut self, path: impl AsRef<Path>) -> Result<Self, InputError> {
        let path = path.as_ref();
        let files = if path.is_dir() {
            directory::files_in(path)?
        } else {
            vec![path.into()]
        };
        for file in files {
            self.take_file(&file, self.origin())?;
        }
        Ok(self)
    }

    /// Reads a stream, such as standard input. Messages call it `name`, whose extension may hint at
    /// the syntax.
    pub fn read(mut self, name: &str, input: impl Read + Send) -> Result<Self, InputError> {
        self.take(name, input, None, self.origin())
            .map_err(|error| error.within(name))?;
        Ok(self)
    }

    /// Reads what the inputs import, and gives the dataset. Its [`warnings`](Dataset::warnings) and
    /// [`imports`](Dataset::imports) are for the caller to show.
    pub fn finish(mut self) -> Result<Dataset, InputError> {
        if !self.ignores_imports {
            imports::resolve(&mut self)?;
        }
        self.dataset.schema_sources = (0..self.origins.len())
            .filter(|&at| self.origins[at].is_schema)
            .collect();
        Ok(self.dataset)
    }

    fn origin(&self) -> Origin {
        Origin {
            path: None,
            base: self.base.clone(),
            format: self.format,
            is_schema: self.schema,
        }
    }

    pub(super) fn take_file(&mut self, path: &Path, mut origin: Origin) -> Result<(), InputError> {
        let name = path.display().to_string();
        origin.path = Some(path.into());
        origin.base = origin
            .base
            .or_else(|| location::url_of(path).map(Iri::into_inner));
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| InputError::from(error).within(&name))?;
        let size = metadata.is_file().then_some(metadata.len());
        self.take(&name, file, size, origin)
            .map_err(|error| error.within(&name))
    }

    fn take(
        &mut self,
        name: &str,
        input: impl Read + Send,
        size: Option<u64>,
        origin: Origin,
    ) -> Result<(), InputError> {
        let base = origin.base.clone().map(|base| {
            Iri::parse(base.clone()).map_err(|error| {
                InputError::new(format!("the base <{base}> is not valid: {error}"))
            })
        });
        let input = Watched {
            input,
            read: 0,
            size,
            progress: self.progress.as_deref(),
            deadline: self.allowance.deadline(),
        };
        let source = Source::open(input)?;
        let is_short = source.is_all_in_head()
            || !source.is_compressed && size.is_some_and(|size| size <= lines::BLOCK as u64);
        let format = Format::choose(origin.format, Path::new(name), &source.head);
        let settings = Settings {
            syntax: match format {
                Format::Rdf(syntax) => syntax,
                Format::LinesOrTurtle => Syntax::NQuads,
                // It has anonymous nodes, as they do.
                Format::Owl(_) => Syntax::Turtle,
            },
            base: base.transpose()?,
            policy: self.policy,
            daml: !self.keeps_daml,
            prefixes: self.prefixes.clone(),
            workers: if is_short { 1 } else { usize::MAX },
            allowance: self.allowance.clone(),
        };
        let contexts = Contexts::new(&self.contexts, &self.catalogs, origin.path.as_deref());
        let dataset = &mut self.dataset;
        let (first_batch, first_gap) = (dataset.batches.len(), dataset.gaps.len());
        dataset.sources.push(name.into());
        dataset.base = dataset.base.take().or_else(|| origin.base.clone());
        self.origins.push(origin);

        let head = source.head.clone();
        let mut merger = Merger::new(
            dataset,
            Account::new(name, self.policy, self.rejects.as_deref_mut()),
            &settings,
        );
        let read = parse(
            source.into_reader(),
            format,
            contexts,
            &settings,
            &mut merger,
        );
        let read = read.and_then(|declared| Ok((declared, merger.finish()?)));
        let is_malformed = match &read {
            Ok(_) => dataset.gaps.len() > first_gap,
            Err(error) => error.io_error().is_none() && error.limit().is_none(),
        };
        if is_malformed && let Some(cause) = mistaken::explain(&head) {
            return Err(InputError::new(cause));
        }
        let (declared, has_imports) = read?;
        self.has_imports |= has_imports;

        if settings.daml && daml::translate(dataset, first_batch, declared.daml_collections)? {
            self.has_imports = true;
            dataset.warnings.push(format!(
                "{}: translated from DAML+OIL or a 2002 draft of OWL",
                printable(name)
            ));
        }
        let mut taken: hashbrown::HashSet<String> = dataset
            .prefixes
            .iter()
            .map(|(name, _)| name.clone())
            .collect();
        dataset.prefixes.extend(
            declared
                .prefixes
                .into_iter()
                .filter(|(name, iri)| terms::is_iri(iri) && taken.insert(name.clone())),
        );
        if dataset.batches.len() == first_batch {
            dataset.warnings.push(format!(
                "{}: there are no statements in it",
                printable(name)
            ));
        }
        Ok(())
    }
}

/// Gives the text to the reader for its format.
fn parse(
    text: impl Read + Send,
    format: Format,
    contexts: Contexts,
    settings: &Settings,
    merger: &mut Merger<'_>,
) -> Result<Declared, InputError> {
    match format {
        Format::Rdf(Syntax::NTriples | Syntax::NQuads) => {
            lines::read(text, settings, merger).map(|()| Declared::default())
        }
        Format::Rdf(Syntax::Turtle | Syntax::TriG) => turtle::read(text, settings, merger),
        Format::Rdf(Syntax::RdfXml) => documents::read_rdf_xml(text, settings, merger),
        Format::Rdf(Syntax::JsonLd) => json_ld::read(text, contexts, settings, merger),
        Format::LinesOrTurtle => {
            let Some(rest) = lines::read_until_turtle(text, settings, merger)? else {
                return Ok(Declared::default());
            };
            merger.vet_labels();
            turtle::read(
                rest,
                &Settings {
                    syntax: Syntax::TriG,
                    ..settings.clone()
                },
                merger,
            )
        }
        Format::Owl(syntax) => structural::read(text, syntax, settings, merger),
    }
}

/// Reports progress and watches the clock, below any decompression.
struct Watched<'a, R> {
    input: R,
    read: u64,
    size: Option<u64>,
    progress: Option<&'a Progress>,
    deadline: Deadline<'a>,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.deadline
            .check()
            .map_err(|limit| io::Error::other(InputError::from(limit)))?;
        let length = self.input.read(buffer)?;
        self.read += length as u64;
        if let Some(report) = self.progress {
            report(self.read, self.size);
        }
        Ok(length)
    }
}

impl Dataset {
    /// Reads a file and what it imports, with the defaults of [`Loader`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Loader::new().read_path(path)?.finish()
    }

    /// Reads a document from a string. It has no base IRI unless it declares one.
    pub fn parse(text: &str, syntax: Syntax) -> Result<Self, InputError> {
        // The mark says that the text is UTF-8 by now, whatever an XML declaration in it claims.
        Loader::new()
            .syntax(syntax)
            .read(
                "text",
                super::source::BYTE_ORDER_MARK.chain(text.as_bytes()),
            )?
            .finish()
    }

    /// Reads a few statements of Turtle into a dataset of their own, with the prefixes and the base
    /// of this one and `rdf:`, `rdfs:`, `owl:` and `xsd:` in scope. The last dot is optional.
    /// Messages call the text `name`.
    ///
    /// ```
    /// use owlfull::{Dataset, Syntax};
    ///
    /// let pets = Dataset::parse("@prefix : <http://example.org/> . :tom a :Cat .", Syntax::Turtle)?;
    /// assert_eq!(pets.parse_snippet("question", ":Cat rdfs:subClassOf :Pet")?.len(), 1);
    /// # Ok::<(), owlfull::InputError>(())
    /// ```
    pub fn parse_snippet(&self, name: &str, turtle: &str) -> Result<Self, InputError> {
        let usual = vocab::NAMESPACES.map(|(name, iri)| (name.to_owned(), iri.to_owned()));
        let attempt = |ending: &str| {
            let prefixes = usual.iter().chain(&self.prefixes).cloned().collect();
            let loader = Loader {
                prefixes,
                base: self.base.clone(),
                ..Loader::default()
            };
            let loader = loader.syntax(Syntax::Turtle).follow_imports(false);
            loader
                .read(name, turtle.as_bytes().chain(ending.as_bytes()))?
                .finish()
        };
        // The dot goes on a line of its own, out of reach of a comment.
        attempt("").or_else(|error| attempt("\n.").map_err(|_| error))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, Limit, Reasoner};

    /// The real number of terms would take over 100 GB.
    #[test]
    fn the_number_of_terms_is_a_limit_in_loading_and_in_reasoning() {
        let text: String = (0..20_000)
            .map(|n| format!("<urn:s:{n}> <urn:p> _:o{n} .\n"))
            .collect();
        let needed = Dataset::parse(&text, Syntax::NTriples)
            .unwrap()
            .dictionary
            .len() as u32;
        for syntax in [Syntax::NTriples, Syntax::Turtle] {
            let load = |room| {
                let mut loader = Loader::new().syntax(syntax);
                loader.dataset.dictionary.room = room;
                loader.read("text", text.as_bytes())?.finish()
            };
            for short in [1, 2, 30_000] {
                assert!(matches!(
                    Error::from(load(needed - short).unwrap_err()),
                    Error::Limit(Limit::Terms)
                ));
            }
            // The rules have constants of their own.
            let mut reasoner = Reasoner::new(load(needed).unwrap());
            assert!(matches!(
                reasoner.materialize(),
                Err(Error::Limit(Limit::Terms))
            ));
        }
    }
}
