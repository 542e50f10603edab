//! The public way in: options, and the reading of one input after another.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use oxiri::Iri;

use super::block::{Merger, Settings};
use super::documents::Declared;
use super::problems::{Account, OnError};
use super::source::Source;
use super::{daml, documents, imports, lines, location, sniff, terms, turtle_blocks};
use crate::Dataset;
use crate::graph::vocab;
use crate::io::{InputError, Syntax, printable};
use crate::limits::Deadline;

type Progress = dyn Fn(u64, Option<u64>) + Send + Sync;

/// Reads files and streams into one [`Dataset`], on the current rayon pool. Each input has its own blank nodes.
///
/// Compression, encoding and syntax are told from the content. The options apply to the inputs read after them.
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
    syntax: Option<Syntax>,
    policy: OnError,
    rejects: Option<Box<dyn Write + Send>>,
    progress: Option<Box<Progress>>,
    deadline: Deadline,
    schema: bool,
    keeps_daml: bool,
    ignores_imports: bool,
    pub(super) catalogs: Vec<PathBuf>,
    pub(super) mappings: Vec<(String, PathBuf)>,
    /// The prefixes in scope before the first line of Turtle.
    prefixes: Vec<(String, String)>,
}

/// An input about to be read, or read.
#[derive(Clone, Default)]
pub(super) struct Origin {
    pub path: Option<PathBuf>,
    pub base: Option<String>,
    pub syntax: Option<Syntax>,
    pub is_schema: bool,
}

impl Loader {
    /// A loader that fails at the first malformed statement, follows imports and translates DAML+OIL.
    pub fn new() -> Self {
        Self::default()
    }

    /// Resolves relative IRIs against this one instead of the file's URL.
    pub fn base(self, iri: impl Into<String>) -> Self {
        Self { base: Some(iri.into()), ..self }
    }

    /// Reads this syntax, whatever the content and the extension suggest. Imports are still told by their content.
    pub fn syntax(self, syntax: Syntax) -> Self {
        Self { syntax: Some(syntax), ..self }
    }

    /// What to do with a malformed statement.
    pub fn on_error(self, policy: OnError) -> Self {
        Self { policy, ..self }
    }

    /// Writes each skipped statement here, under a comment with its place and the cause.
    pub fn rejects(self, writer: impl Write + Send + 'static) -> Self {
        Self { rejects: Some(Box::new(writer)), ..self }
    }

    /// Calls `report` with the bytes read so far of the input at hand, and its size where that is known.
    pub fn progress(self, report: impl Fn(u64, Option<u64>) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Stops with an error whose [`limit`](InputError::limit) is set once this much time has passed from now.
    pub fn timeout(self, allowed: Duration) -> Self {
        Self { deadline: Deadline::after(allowed), ..self }
    }

    /// Whether the inputs read from now on are a schema: reasoned with, but left out of what is written.
    pub fn schema(self, schema: bool) -> Self {
        Self { schema, ..self }
    }

    /// Whether the vocabulary of DAML+OIL and of the 2002 OWL drafts is translated to OWL 2.
    pub fn translate_daml(self, translate: bool) -> Self {
        Self { keeps_daml: !translate, ..self }
    }

    /// Whether [`finish`](Self::finish) looks for what `owl:imports` names. If not, it is a triple like any other.
    pub fn follow_imports(self, follow: bool) -> Self {
        Self { ignores_imports: !follow, ..self }
    }

    /// Looks for imports in this XML catalog, before any `catalog-v001.xml` beside an input.
    pub fn catalog(mut self, path: impl Into<PathBuf>) -> Self {
        self.catalogs.push(path.into());
        self
    }

    /// Reads this file where `iri` is imported, whatever a catalog says.
    pub fn import(mut self, iri: impl Into<String>, path: impl Into<PathBuf>) -> Self {
        self.mappings.push((iri.into(), path.into()));
        self
    }

    /// Reads a file.
    pub fn read_path(mut self, path: impl AsRef<Path>) -> Result<Self, InputError> {
        self.take_file(path.as_ref(), self.origin())?;
        Ok(self)
    }

    /// Reads a stream, such as standard input. Messages call it `name`, whose extension may hint at the syntax.
    pub fn read(mut self, name: &str, input: impl Read + Send) -> Result<Self, InputError> {
        self.take(name, input, None, self.origin()).map_err(|error| error.within(name))?;
        Ok(self)
    }

    /// Reads what the inputs import, and gives the dataset. Its [`warnings`](Dataset::warnings) and
    /// [`imports`](Dataset::imports) are for the caller to show.
    pub fn finish(mut self) -> Result<Dataset, InputError> {
        if !self.ignores_imports {
            imports::resolve(&mut self)?;
        }
        self.dataset.schema_sources = (0..self.origins.len()).filter(|&at| self.origins[at].is_schema).collect();
        Ok(self.dataset)
    }

    fn origin(&self) -> Origin {
        Origin { path: None, base: self.base.clone(), syntax: self.syntax, is_schema: self.schema }
    }

    pub(super) fn take_file(&mut self, path: &Path, mut origin: Origin) -> Result<(), InputError> {
        let name = path.display().to_string();
        origin.path = Some(path.into());
        origin.base = origin.base.or_else(|| location::url_of(path).map(Iri::into_inner));
        let opened = File::open(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| InputError::from(error).within(&name))?;
        let size = metadata.is_file().then_some(metadata.len());
        self.take(&name, file, size, origin).map_err(|error| error.within(&name))
    }

    fn take(
        &mut self,
        name: &str,
        input: impl Read + Send,
        size: Option<u64>,
        origin: Origin,
    ) -> Result<(), InputError> {
        let base = origin.base.clone().map(|base| {
            Iri::parse(base.clone())
                .map_err(|error| InputError::new(format!("the base <{base}> is not valid: {error}")))
        });
        let input = Watched { input, read: 0, size, progress: self.progress.as_deref(), deadline: self.deadline };
        let source = Source::open(input)?;
        let is_short =
            source.is_all_in_head() || !source.is_compressed && size.is_some_and(|size| size <= lines::BLOCK as u64);
        let structural = sniff::Structural::of(&source);
        let settings = Settings {
            syntax: match structural {
                Some(_) => Syntax::NTriples,
                None => sniff::syntax_of(&source, origin.syntax, Syntax::from_path(name))?,
            },
            base: base.transpose()?,
            policy: self.policy,
            daml: !self.keeps_daml,
            prefixes: self.prefixes.clone(),
            workers: if is_short { 1 } else { usize::MAX },
            deadline: self.deadline,
        };
        let dataset = &mut self.dataset;
        let first_batch = dataset.batches.len();
        dataset.sources.push(name.into());
        dataset.base = dataset.base.take().or_else(|| origin.base.clone());
        self.origins.push(origin);

        let rejects = self.rejects.as_deref_mut();
        let account = Account { input: name, policy: self.policy, rejects, counts: <_>::default(), shown: Vec::new() };
        let mut merger = Merger::new(dataset, account, &settings);
        let declared = match structural {
            #[cfg(not(feature = "owl-syntaxes"))]
            Some(syntax) => return Err(syntax.refusal()),
            #[cfg(feature = "owl-syntaxes")]
            Some(syntax) => {
                let (triples, declared) = super::structural::translate(syntax, source.into_reader(), &settings)?;
                let read = lines::read(&triples[..], &settings, &mut merger);
                read.map(|()| declared).map_err(|error| error.within(format_args!("{name} as N-Triples")))?
            }
            None if settings.syntax.is_line_based() => {
                lines::read(source.into_reader(), &settings, &mut merger).map(|()| Declared::default())?
            }
            None if turtle_blocks::can_read(&settings) && !is_short => {
                turtle_blocks::read(source.into_reader(), turtle_blocks::BLOCK, &settings, &mut merger)?
            }
            None => documents::read(source.into_reader(), &settings, &mut merger)?,
        };
        self.has_imports |= merger.finish()?;

        if settings.daml && daml::translate(dataset, first_batch, declared.daml_collections)? {
            self.has_imports = true;
            dataset.warnings.push(format!("{}: translated from DAML+OIL or a 2002 draft of OWL", printable(name)));
        }
        let mut taken: hashbrown::HashSet<String> = dataset.prefixes.iter().map(|(name, _)| name.clone()).collect();
        dataset.prefixes.extend(
            declared.prefixes.into_iter().filter(|(name, iri)| terms::is_iri(iri) && taken.insert(name.clone())),
        );
        if dataset.batches.len() == first_batch {
            dataset.warnings.push(format!("{}: there are no statements in it", printable(name)));
        }
        Ok(())
    }
}

/// Reports progress and watches the clock, below any decompression.
struct Watched<'a, R> {
    input: R,
    read: u64,
    size: Option<u64>,
    progress: Option<&'a Progress>,
    deadline: Deadline,
}

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.deadline.check().map_err(|limit| io::Error::other(InputError::from(limit)))?;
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
        Loader::new().syntax(syntax).read("text", super::source::BYTE_ORDER_MARK.chain(text.as_bytes()))?.finish()
    }

    /// Reads a few statements of Turtle into a dataset of their own, with the prefixes and the base of this one and
    /// `rdf:`, `rdfs:`, `owl:` and `xsd:` in scope. The last dot is optional. Messages call the text `name`.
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
            let loader = Loader { prefixes, base: self.base.clone(), ..Loader::default() };
            let loader = loader.syntax(Syntax::Turtle).follow_imports(false);
            loader.read(name, turtle.as_bytes().chain(ending.as_bytes()))?.finish()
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
        let text: String = (0..20_000).map(|n| format!("<urn:s:{n}> <urn:p> _:o{n} .\n")).collect();
        let needed = Dataset::parse(&text, Syntax::NTriples).unwrap().dictionary.len() as u32;
        for syntax in [Syntax::NTriples, Syntax::Turtle] {
            let load = |room| {
                let mut loader = Loader::new().syntax(syntax);
                loader.dataset.dictionary.room = room;
                loader.read("text", text.as_bytes())?.finish()
            };
            for short in [1, 2, 30_000] {
                assert!(matches!(Error::from(load(needed - short).unwrap_err()), Error::Limit(Limit::Terms)));
            }
            // The rules have constants of their own.
            let mut reasoner = Reasoner::new(load(needed).unwrap());
            assert!(matches!(reasoner.materialize(), Err(Error::Limit(Limit::Terms))));
        }
    }
}
