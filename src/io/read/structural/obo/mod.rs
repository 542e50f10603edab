//! The [OBO flat file format](https://owlcollab.github.io/oboformat/doc/obo-syntax.html), mapped to
//! OWL as section 5 of its specification says, and as ROBOT does where that is silent.
//!
//! `clauses` cuts the text into frames and takes each line apart, and `ids` gives the IRIs.
//! `header`, `annotations` and `logic` then make the axioms, with a `translator` that declares what
//! they name. Each line stands alone, so a malformed one costs no other.

mod annotations;
mod clauses;
mod header;
mod ids;
mod logic;
mod translator;

use self::clauses::{Frame, FrameKind};
use self::ids::Ids;
use self::translator::Translator;
use super::form::Names;
use super::sink::Sink;
use crate::io::InputError;
use crate::limits::Pacer;

pub(super) fn read(text: &str, sink: &mut Sink<'_, '_>) -> Result<Names, InputError> {
    let (header, frames) = clauses::frames(text, sink.deadline())?;
    let ids = Ids::new(&header, &frames, Names::new(sink.base()));
    let pacer = Pacer::new(sink.deadline());
    let mut translator = Translator::new(&ids, &header, sink);
    translator.header(&header)?;
    for frame in &frames {
        pacer.step()?;
        translator.frame(frame)?;
    }
    Ok(ids.names)
}

impl Translator<'_, '_, '_> {
    fn frame(&mut self, frame: &Frame<'_>) -> Result<(), InputError> {
        let (Some(kind), Some(id)) = (frame.kind, frame.id()) else {
            self.reject_frame(frame);
            return Ok(());
        };
        let subject = match kind {
            FrameKind::Term => self.class(id),
            FrameKind::Typedef => self.relation(id),
            FrameKind::Instance => self.individual(id),
        };
        self.identify(&subject, frame, id);
        self.flush(frame.line)?;
        for clause in &frame.clauses {
            let outcome = match self.logical_clause(kind, id, &subject, clause) {
                Ok(false) => self.annotation_clause(&subject, kind, clause),
                other => other.map(drop),
            };
            self.finish(clause, outcome)?;
        }
        if kind == FrameKind::Term {
            self.definitions(&subject, frame)?;
        }
        Ok(())
    }
}
