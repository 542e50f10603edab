//! The one error type of the library's jobs.

use crate::dl::Departure;
use crate::store::StoreError;
use crate::{Answer, Consistency, InputError, Limit, OutputError, RuleError};

/// Why a job did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input could not be read.
    #[error(transparent)]
    Input(InputError),
    /// A rule file has a mistake.
    #[error(transparent)]
    Rules(RuleError),
    /// The result could not be written.
    #[error(transparent)]
    Output(OutputError),
    /// A graph store could not be read or written.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A SPARQL query is malformed or cannot be evaluated, for this reason.
    #[error("the query cannot be run: {0}")]
    Query(String),
    /// A SPARQL update is malformed or cannot be made, for this reason.
    #[error("the update cannot be made: {0}")]
    Update(String),
    /// An update was [refused](crate::LiveStore::reject_inconsistent), for the clashes of which
    /// this has proofs.
    #[error("the update would make the data inconsistent{}", list_proofs(.0))]
    Inconsistent(Box<Answer<Consistency>>),
    /// A limit was reached, whether in reading, reasoning or writing.
    #[error(transparent)]
    Limit(#[from] Limit),
    /// A [strict](crate::dl::Ontology::strict) question has input that is not OWL 2 DL, or a query
    /// has such an expression, for these reasons.
    #[error("the input is not OWL 2 DL{}", list_departures(.0))]
    NotDl(Vec<Departure>),
}

fn list_proofs(answer: &Answer<Consistency>) -> String {
    match &answer.verdict {
        Consistency::Unknown(limit) => format!("; there is no proof to show, since {limit}"),
        _ => answer
            .proofs
            .iter()
            .map(|proof| format!("\n\n{proof}"))
            .collect(),
    }
}

fn list_departures(departures: &[Departure]) -> String {
    const SHOWN: usize = 10;
    let lines = departures
        .iter()
        .take(SHOWN)
        .map(|departure| match departure.labelled.first() {
            Some(triple) => format!("\n  {departure}\n    {triple}"),
            None => format!("\n  {departure}"),
        });
    lines
        .chain(
            (departures.len() > SHOWN)
                .then(|| format!("\n  and {} more", departures.len() - SHOWN)),
        )
        .collect()
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        error
            .limit()
            .cloned()
            .map_or(Self::Input(error), Self::Limit)
    }
}

impl From<RuleError> for Error {
    fn from(error: RuleError) -> Self {
        error.limit.clone().map_or(Self::Rules(error), Self::Limit)
    }
}

impl From<oxigraph::store::StorageError> for Error {
    fn from(error: oxigraph::store::StorageError) -> Self {
        Self::Store(error.into())
    }
}

impl From<OutputError> for Error {
    fn from(error: OutputError) -> Self {
        match error {
            OutputError::Limit(limit) => Self::Limit(limit),
            other => Self::Output(other),
        }
    }
}
