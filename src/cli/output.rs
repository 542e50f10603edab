//! The options for writing a graph.

use std::path::{Path, PathBuf};

use owlfull::{Compression, Draft, Output, OwlSyntax, Syntax};

use super::context::Context;
use super::failure::Failure;

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputOptions {
    /// Write to this file, which is replaced only when all is written [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Write this syntax: ntriples, nquads, turtle, trig, rdfxml or jsonld [default: by extension,
    /// else ntriples]
    #[arg(long, value_name = "SYNTAX")]
    to: Option<Syntax>,
    /// Compress with gzip, zstd, bzip2 or xz [default: by extension]
    #[arg(long, value_name = "FORMAT")]
    compress: Option<Compression>,
    /// Sort the statements, so that every run writes the same bytes
    #[arg(long)]
    sorted: bool,
}

impl OutputOptions {
    /// The file to write, or `None` for standard output.
    pub fn path(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|&path| path != Path::new("-"))
    }

    /// Whether any of these options was given.
    pub fn is_given(&self) -> bool {
        self.output.is_some() || self.to.is_some() || self.compress.is_some() || self.sorted
    }

    /// The syntax, if the user named one by option or by extension.
    pub fn named_syntax(&self) -> Option<Syntax> {
        self.to.or_else(|| Syntax::from_path(self.path()?))
    }

    /// Fails at once if the file cannot be made, so that no long job is wasted.
    pub fn check(&self) -> Result<(), Failure> {
        Ok(self
            .path()
            .map_or_else(Output::stdout, Output::path)
            .check()?)
    }

    /// Gives `write` the output. A file is put in place when the command has ended well.
    pub fn write<T>(
        &self,
        context: &Context,
        write: impl FnOnce(Output<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        if self.to.is_none() && self.path().and_then(OwlSyntax::from_path).is_some() {
            context.warn("only RDF can be written, so the output is N-Triples despite its extension; --to chooses another syntax");
        }
        let draft = self.path().map(Draft::new).transpose()?;
        let mut output = draft
            .as_ref()
            .map_or_else(Output::stdout, Output::draft)
            .sorted(self.sorted);
        output = self.to.into_iter().fold(output, Output::syntax);
        output = self.compress.into_iter().fold(output, Output::compression);
        let written = write(output)?;
        if let Some(draft) = draft {
            context.drafts.keep(draft);
        }
        Ok(written)
    }
}
