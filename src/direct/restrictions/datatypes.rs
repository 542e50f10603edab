//! The restrictions on datatypes, literals, facets and datatype definitions (sections 5.2, 5.7,
//! 7.5, 9.4 and 11.2).

use foldhash::{HashMap, HashSet};

use super::{Checker, Fault};
use crate::Limit;
use crate::datatypes::{Datatype, Facet, Parsed, SetError, ValueSet};
use crate::direct::finding::{Restriction, Treatment};
use crate::direct::functional::Printer;
use crate::direct::model::{Axiom, DataRange, EntityKind, MAX_DEPTH};
use crate::direct::parts::Part;
use crate::direct::read::{datatype_of, value_of};
use crate::graph::TermId;
use crate::graph::vocab::{self, rdfs};
use crate::limits::Deadline;
use crate::stack::with_room;

/// How large a defined datatype may be once the definitions that it uses are written out.
const MAX_UNFOLDED_SIZE: usize = 1_000_000;

/// How large a data range is with its definitions unfolded.
#[derive(Clone, Copy, Default)]
struct Extent {
    depth: usize,
    size: usize,
}

impl Extent {
    const LEAF: Self = Self { depth: 0, size: 1 };

    fn beside(self, other: Self) -> Self {
        Self {
            depth: self.depth.max(other.depth),
            size: self.size.saturating_add(other.size),
        }
    }

    fn under_constructor(self) -> Self {
        Self {
            depth: self.depth + 1,
            size: self.size.saturating_add(1),
        }
    }
}

/// `None` if the range uses a datatype that is not yet `measured`.
fn measure(range: &DataRange, measured: &impl Fn(TermId) -> Option<Extent>) -> Option<Extent> {
    let mut total = Some(Extent::default());
    range.parts(&mut |part| {
        let inner = match part {
            Part::Range(range) => with_room(|| measure(range, measured)),
            Part::Entity(_, &datatype) => measured(datatype),
            _ => Some(Extent::LEAF),
        };
        total = total.zip(inner).map(|(total, inner)| total.beside(inner));
    });
    total.map(Extent::under_constructor)
}

/// A definition is measured once all that it uses have been, so those on or above a cycle never
/// are.
fn measure_all(
    definitions: &HashMap<TermId, DataRange>,
    deadline: Deadline,
) -> Result<HashMap<TermId, Extent>, Limit> {
    let mut users: HashMap<TermId, Vec<TermId>> = HashMap::default();
    for (&datatype, range) in definitions {
        // Only an axiom can list its entities, so the range is put in one.
        let uses = Axiom::DataPropertyRange(TermId::NONE, range.clone());
        uses.entities(|_, used| users.entry(used).or_default().push(datatype));
    }
    let mut extents: HashMap<TermId, Extent> = HashMap::default();
    let mut pending: Vec<TermId> = definitions.keys().copied().collect();
    while let Some(datatype) = pending.pop() {
        deadline.check()?;
        let measured = |used| {
            if definitions.contains_key(&used) {
                extents.get(&used).copied()
            } else {
                Some(Extent::default())
            }
        };
        if !extents.contains_key(&datatype)
            && let Some(extent) = measure(&definitions[&datatype], &measured)
        {
            extents.insert(datatype, extent);
            pending.extend(users.get(&datatype).into_iter().flatten());
        }
    }
    Ok(extents)
}

impl Checker<'_> {
    pub(super) fn datatypes(&mut self) -> Result<(), Limit> {
        let defined = self.definitions()?;
        let (printer, deadline) = (self.printer, self.deadline);
        let mut reported = HashSet::default();
        self.check_each_axiom(|axiom| {
            let mut faults = Vec::new();
            axiom.walk(&mut |part| match part {
                Part::Literal(&literal) => faults.extend(check_literal(literal, &defined, printer)),
                Part::Range(DataRange::Restriction(datatype, facets)) => {
                    faults.extend(check_facets(*datatype, facets, &defined, printer, deadline));
                }
                Part::Entity(EntityKind::Datatype, &datatype)
                    if axiom.is_logical()
                        && datatype != rdfs::LITERAL
                        && !defined.contains(&datatype) =>
                {
                    faults.extend(printer.dictionary.iri(datatype).and_then(check_known));
                }
                _ => {}
            });
            // What is kept is reported at its first use only.
            faults.retain(|fault| {
                fault.treatment != Treatment::Kept || !reported.contains(&fault.message)
            });
            let worst = faults.into_iter().max_by_key(|fault| fault.treatment)?;
            reported.insert(worst.message.clone());
            Some(worst)
        })
    }

    /// Leaves one definition for each datatype, without cycles, and returns the datatypes that have
    /// or had one.
    fn definitions(&mut self) -> Result<HashSet<TermId>, Limit> {
        let printer = self.printer;
        let treatment = self.set_aside_if_assumed();
        let mut definitions: HashMap<TermId, DataRange> = HashMap::default();
        for axiom in self.premise_axioms() {
            if let Axiom::DatatypeDefinition(datatype, range) = axiom {
                definitions.insert(*datatype, range.clone());
            }
        }
        self.check_each_axiom(|axiom| {
            let Axiom::DatatypeDefinition(datatype, range) = axiom else {
                return None;
            };
            let iri = printer.dictionary.iri(*datatype);
            let problem = if iri.is_some_and(vocab::is_reserved) {
                "is reserved, and cannot be defined"
            } else if range
                != definitions
                    .entry(*datatype)
                    .or_insert_with(|| range.clone())
            {
                "has more than one definition"
            } else {
                return None;
            };
            Some(Fault::new(
                Restriction::DatatypeDefinitions,
                treatment,
                format!("{} {problem}", printer.term(*datatype)),
            ))
        })?;

        let extents = measure_all(&definitions, self.deadline)?;
        self.check_each_axiom(|axiom| {
            let Axiom::DatatypeDefinition(datatype, _) = axiom else {
                return None;
            };
            let (restriction, problem) = match extents.get(datatype) {
                None if definitions.contains_key(datatype) => {
                    (Restriction::DatatypeDefinitions, "rests on a cycle")
                }
                Some(&Extent { depth, size }) if depth > MAX_DEPTH || size > MAX_UNFOLDED_SIZE => {
                    (Restriction::Capacity, "is too large when written out")
                }
                _ => return None,
            };
            Some(Fault::new(
                restriction,
                treatment,
                format!("the definition of {} {problem}", printer.term(*datatype)),
            ))
        })?;
        Ok(definitions.into_keys().collect())
    }
}

fn check_known(iri: &str) -> Option<Fault> {
    Datatype::from_iri(iri).is_none().then(|| {
        let message =
            format!("the datatype <{iri}> is neither in the OWL 2 datatype map nor defined");
        Fault::new(Restriction::Datatypes, Treatment::Kept, message)
    })
}

fn check_literal(
    literal: TermId,
    defined: &HashSet<TermId>,
    printer: Printer<'_>,
) -> Option<Fault> {
    let dictionary = printer.dictionary;
    let fault = |restriction, problem| {
        Some(Fault::new(
            restriction,
            Treatment::SetAside,
            format!("{} {problem}", printer.term(literal)),
        ))
    };
    match value_of(literal, dictionary) {
        Parsed::Value(_) => None,
        Parsed::IllTyped => fault(
            Restriction::Datatypes,
            "is not in the lexical space of its datatype",
        ),
        Parsed::Opaque
            if datatype_of(literal, dictionary)
                .is_some_and(|datatype| defined.contains(&datatype)) =>
        {
            fault(
                Restriction::DatatypeDefinitions,
                "has a defined datatype, which has no literals",
            )
        }
        Parsed::Opaque => check_known(dictionary.literal(literal)?.datatype),
    }
}

fn check_facets(
    datatype: TermId,
    facets: &[(TermId, TermId)],
    defined: &HashSet<TermId>,
    printer: Printer<'_>,
    deadline: Deadline,
) -> Option<Fault> {
    let dictionary = printer.dictionary;
    let name = printer.term(datatype);
    if defined.contains(&datatype) || datatype == rdfs::LITERAL {
        let restriction = if datatype == rdfs::LITERAL {
            Restriction::Datatypes
        } else {
            Restriction::DatatypeDefinitions
        };
        return Some(Fault::new(
            restriction,
            Treatment::SetAside,
            format!("{name} has no facets"),
        ));
    }
    let known = Datatype::from_iri(dictionary.iri(datatype)?)?;
    // A pattern can take long to compile. The caller reports a deadline that has passed.
    let mut in_time = facets.iter().take_while(|_| deadline.check().is_ok());
    in_time.find_map(|&(facet, bound)| {
        let Parsed::Value(value) = value_of(bound, dictionary) else {
            return None;
        };
        let error =
            ValueSet::facet(known, Facet::from_iri(dictionary.iri(facet)?)?, &value).err()?;
        (error != SetError::TooLarge).then(|| {
            let message = format!(
                "{name} is restricted by {} {}: {error}",
                printer.term(facet),
                printer.term(bound)
            );
            Fault::new(Restriction::Datatypes, Treatment::SetAside, message)
        })
    })
}
