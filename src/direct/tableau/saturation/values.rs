//! The contexts of data values.

use super::{ContextId, Saturation};
use crate::Limit;
use crate::datatypes::Size;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::compile::concepts::Concept;
use crate::direct::tableau::domains::{Constraints, Domains};

/// What follows from the constraints, and whether a value meets them and passes no further test.
fn consequences(
    base: &KnowledgeBase,
    constraints: &Constraints,
) -> Result<(Vec<Concept>, bool), Limit> {
    let no_value = (vec![Concept::BOTTOM], false);
    let Constraints { ranges, tests } = constraints;
    if let Some(literal) = constraints.literal(base) {
        if ranges.iter().any(|&range| base.excludes(range, literal)) {
            return Ok(no_value);
        }
        let passed = base.passed_by(literal, tests);
        return Ok((passed.iter().map(|test| test.signal).collect(), true));
    }
    let mut domains = Domains::default();
    let domain = domains.of(base, ranges)?;
    if domain.is_empty() {
        return Ok(no_value);
    }
    let placement = domains.place(base, &domain, tests)?;
    let signals = placement.passed.iter().map(|test| test.signal);
    Ok((signals.collect(), placement.spare > Size::Finite(0)))
}

impl Saturation {
    /// Applies all the ranges and tests of the context, unless one of them is still to be
    /// processed.
    pub(super) fn place_value(&mut self, base: &KnowledgeBase, id: ContextId) {
        let context = &self[id];
        let later = &context.label[context.processed + 1..];
        if later.iter().any(|&concept| base.is_constraint(concept)) {
            return;
        }
        let constraints = Constraints::of(base, context.label.iter().copied());
        // Past a limit the context stays open, and the search reports the limit if it gets here.
        let (implied, has_spare_value) = consequences(base, &constraints).unwrap_or_default();
        self[id].has_spare_value = has_spare_value;
        for concept in implied {
            self.add(id, concept);
        }
    }
}
