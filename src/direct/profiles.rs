//! The grammars of the EL, QL and RL profiles ("OWL 2 Profiles", sections 2 to 4).

use std::fmt;

use foldhash::{HashMap, HashSet};

use super::finding::{Finding, Restriction, Treatment};
use super::functional::{Printer, axiom_name, class_name, range_name};
use super::model::{Axiom, Bound, Characteristic, ClassExpression, DataRange, EntityKind};
use super::ontology::{Ontology, Statement};
use super::pace::Pace;
use super::parts::Part;
use super::read::datatype_of;
use super::restrictions::Hierarchy;
use crate::Limit;
use crate::graph::vocab::{owl, xsd};
use crate::graph::{TermId, TermKind};
use crate::limits::Deadline;
use crate::stack::with_room;

/// OWL 2 DL, or one of its three profiles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Profile {
    /// The decidable part of OWL 2, which the Direct Semantics is for.
    Dl,
    /// For large class hierarchies.
    El,
    /// For queries answered by rewriting.
    Ql,
    /// For rule engines.
    Rl,
}

impl Profile {
    /// DL, then its profiles.
    pub const ALL: [Self; 4] = [Self::Dl, Self::El, Self::Ql, Self::Rl];
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dl => "DL",
            Self::El => "EL",
            Self::Ql => "QL",
            Self::Rl => "RL",
        })
    }
}

/// Where a class expression stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Sub,
    Super,
    Both,
}

/// `Err` names the construct that the profile does not have.
type Allowed = Result<(), String>;

fn allow(is_allowed: bool, construct: impl FnOnce() -> String) -> Allowed {
    if is_allowed { Ok(()) } else { Err(construct()) }
}

/// What keeps the ontology out of the profile, beyond what keeps it out of OWL 2 DL.
pub(crate) fn violations(
    ontology: &Ontology,
    profile: Profile,
    printer: Printer<'_>,
    deadline: Deadline,
) -> Result<Vec<Finding>, Limit> {
    if profile == Profile::Dl {
        return Ok(Vec::new());
    }
    let grammar = Grammar { profile, printer };
    let mut findings = Vec::new();
    let mut pace = Pace::default();
    for statement in ontology.logical_statements().chain(&ontology.set_aside) {
        pace.step(deadline)?;
        if let Err(construct) = grammar.axiom(&statement.axiom) {
            let message = format!("OWL 2 {profile} does not allow {construct}");
            findings.push(violation(message, statement));
        }
    }
    if profile == Profile::El {
        findings.extend(chain_ranges(ontology, printer, deadline)?);
    }
    Ok(findings)
}

fn violation(message: String, statement: &Statement) -> Finding {
    let triples = &statement.triples;
    Finding::new(Restriction::Grammar, Treatment::Kept, message, triples)
}

/// In EL, each range of a chain's superproperty must also be imposed on the last property of the
/// chain.
fn chain_ranges(
    ontology: &Ontology,
    printer: Printer<'_>,
    deadline: Deadline,
) -> Result<Vec<Finding>, Limit> {
    let hierarchy = Hierarchy::new(ontology.axioms());
    let mut ranges: HashMap<TermId, Vec<&ClassExpression>> = HashMap::default();
    for axiom in ontology.axioms() {
        if let Axiom::ObjectPropertyRange(expression, range) = axiom {
            ranges.entry(expression.property).or_default().push(range);
        }
    }
    let imposed = |property| -> HashSet<&ClassExpression> {
        hierarchy
            .above(property)
            .iter()
            .filter_map(|above| ranges.get(above))
            .flatten()
            .copied()
            .collect()
    };
    let mut findings = Vec::new();
    for statement in &ontology.statements {
        let Axiom::SubPropertyChainOf(chain, sup) = &statement.axiom else {
            continue;
        };
        let Some(last) = chain.last() else { continue };
        deadline.check()?;
        let (needed, present) = (imposed(sup.property), imposed(last.property));
        if let Some(missing) = needed.difference(&present).min() {
            let message = format!(
                "OWL 2 EL needs the range {} of {} to be a range of {}, which ends its chain",
                printer.part(Part::Class(missing)),
                printer.term(sup.property),
                printer.term(last.property)
            );
            findings.push(violation(message, statement));
        }
    }
    Ok(findings)
}

struct Grammar<'a> {
    profile: Profile,
    printer: Printer<'a>,
}

impl Grammar<'_> {
    fn axiom(&self, axiom: &Axiom) -> Allowed {
        use Axiom::*;
        use Profile::Ql;
        if let (Ql, SubPropertyChainOf(..)) = (self.profile, axiom) {
            return Err("ObjectPropertyChain".into());
        }
        allow(self.has_axioms_like(axiom), || axiom_name(axiom).into())?;
        match axiom {
            SubClassOf(sub, sup) => self.class(sub, Side::Sub).and(self.class(sup, Side::Super)),
            EquivalentClasses(classes) => classes
                .iter()
                .try_for_each(|class| self.class(class, Side::Both)),
            DisjointClasses(classes) => classes
                .iter()
                .try_for_each(|class| self.class(class, Side::Sub)),
            HasKey(class, ..) => self.class(class, Side::Sub),
            // The RL grammar has no room for this, though it says no more than a declaration and
            // OWL 1 data is full of it.
            ClassAssertion(ClassExpression::Class(owl::THING), _) => Ok(()),
            ClassAssertion(class, _) if self.profile == Ql => {
                allow(matches!(class, ClassExpression::Class(_)), || {
                    format!("{} in an assertion", class_name(class))
                })
            }
            ClassAssertion(class, _)
            | ObjectPropertyDomain(_, class)
            | ObjectPropertyRange(_, class)
            | DataPropertyDomain(_, class) => self.class(class, Side::Super),
            _ => Ok(()),
        }?;
        let mut allowed = Ok(());
        axiom.walk(&mut |part| {
            if allowed.is_ok() {
                allowed = self.anywhere(&part);
            }
        });
        allowed
    }

    /// Whether the profile has this kind of axiom at all.
    fn has_axioms_like(&self, axiom: &Axiom) -> bool {
        use Axiom::*;
        use Characteristic::*;
        use Profile::{El, Ql, Rl};
        let profile = self.profile;
        match axiom {
            DisjointUnion(..) => false,
            DisjointObjectProperties(_)
            | DisjointDataProperties(_)
            | InverseObjectProperties(..) => profile != El,
            FunctionalDataProperty(_)
            | HasKey(..)
            | SameIndividual(_)
            | NegativeObjectPropertyAssertion(..)
            | NegativeDataPropertyAssertion(..) => profile != Ql,
            ObjectPropertyCharacteristic(characteristic, _) => match characteristic {
                Functional | InverseFunctional => !matches!(profile, El | Ql),
                Irreflexive | Symmetric | Asymmetric => profile != El,
                Transitive => profile != Ql,
                Reflexive => profile != Rl,
            },
            _ => true,
        }
    }

    /// The conditions that do not depend on where the part stands.
    fn anywhere(&self, part: &Part<'_>) -> Allowed {
        let dictionary = self.printer.dictionary;
        let is_rl = self.profile == Profile::Rl;
        let property = |property| {
            let is_extreme = matches!(
                property,
                owl::TOP_OBJECT_PROPERTY
                    | owl::BOTTOM_OBJECT_PROPERTY
                    | owl::TOP_DATA_PROPERTY
                    | owl::BOTTOM_DATA_PROPERTY
            );
            allow(!(is_rl && is_extreme), || self.printer.term(property))
        };
        match *part {
            Part::Range(DataRange::Datatype(_) | DataRange::IntersectionOf(_)) => Ok(()),
            Part::Range(DataRange::OneOf(members)) if self.profile == Profile::El => {
                allow(members.len() == 1, || {
                    "DataOneOf with several literals".into()
                })
            }
            Part::Range(range) => Err(range_name(range).into()),
            Part::Entity(EntityKind::Datatype, &datatype) => self.datatype(datatype),
            Part::Literal(&literal) => {
                datatype_of(literal, dictionary).map_or(Ok(()), |datatype| self.datatype(datatype))
            }
            Part::Entity(EntityKind::DataProperty, &data_property) => property(data_property),
            Part::ObjectProperty(expression) => {
                allow(
                    !expression.is_inverse || self.profile != Profile::El,
                    || "ObjectInverseOf".into(),
                )?;
                property(expression.property)
            }
            Part::Individual(&individual) => allow(
                is_rl || dictionary.kind(individual) == TermKind::Iri,
                || "anonymous individuals".into(),
            ),
            _ => Ok(()),
        }
    }

    fn datatype(&self, datatype: TermId) -> Allowed {
        use xsd::*;
        let is_absent = match datatype {
            owl::REAL | owl::RATIONAL => self.profile == Profile::Rl,
            DOUBLE | FLOAT | NON_POSITIVE_INTEGER | POSITIVE_INTEGER | NEGATIVE_INTEGER | LONG
            | INT | SHORT | BYTE | UNSIGNED_LONG | UNSIGNED_INT | UNSIGNED_SHORT
            | UNSIGNED_BYTE | LANGUAGE | BOOLEAN => self.profile != Profile::Rl,
            _ => false,
        };
        allow(!is_absent, || {
            format!("the datatype {}", self.printer.term(datatype))
        })
    }

    fn class(&self, class: &ClassExpression, side: Side) -> Allowed {
        with_room(|| self.class_production(class, side))
    }

    /// The productions for class expressions, by profile and by side.
    fn class_production(&self, class: &ClassExpression, side: Side) -> Allowed {
        use ClassExpression::*;
        use Profile::{El, Ql, Rl};
        use Side::{Both, Sub, Super};
        let all = |operands: &[ClassExpression]| {
            operands
                .iter()
                .try_for_each(|operand| self.class(operand, side))
        };
        let sub_or_thing = |filler| {
            if filler == &ClassExpression::THING {
                Ok(())
            } else {
                self.class(filler, Sub)
            }
        };
        let place = match side {
            _ if self.profile == El => "",
            Sub => " as a subclass",
            Super => " as a superclass",
            Both => " in an equivalence",
        };
        match (self.profile, side, class) {
            (Rl, _, Class(owl::THING)) => Err(format!("owl:Thing{place}")),
            (_, _, Class(_))
            | (El | Rl, _, ObjectHasValue(..) | DataHasValue(..))
            | (El, _, ObjectHasSelf(_))
            | (El | Ql, _, DataSomeValuesFrom(..))
            | (Rl, Sub, DataSomeValuesFrom(..) | ObjectOneOf(_))
            | (Rl, Super, DataAllValuesFrom(..) | DataCardinality(Bound::Max, 0 | 1, ..)) => Ok(()),
            (El | Rl, _, ObjectIntersectionOf(operands))
            | (Ql, Super, ObjectIntersectionOf(operands))
            | (Rl, Sub, ObjectUnionOf(operands)) => all(operands),
            (El, _, ObjectOneOf(members)) => allow(members.len() == 1, || {
                "ObjectOneOf with several individuals".into()
            }),
            (El, _, ObjectSomeValuesFrom(_, filler))
            | (Rl, Super, ObjectAllValuesFrom(_, filler)) => self.class(filler, side),
            (Ql | Rl, Super, ObjectComplementOf(operand)) => self.class(operand, Sub),
            (Ql, Sub | Both, ObjectSomeValuesFrom(_, filler)) => {
                allow(**filler == ClassExpression::THING, || {
                    format!("a qualified ObjectSomeValuesFrom{place}")
                })
            }
            (Ql, Super, ObjectSomeValuesFrom(_, filler)) => {
                allow(matches!(**filler, Class(_)), || {
                    format!("{} as a filler", class_name(filler))
                })
            }
            (Rl, Sub, ObjectSomeValuesFrom(_, filler))
            | (Rl, Super, ObjectCardinality(Bound::Max, 0 | 1, _, filler)) => sub_or_thing(filler),
            (Rl, Super, ObjectCardinality(Bound::Max, ..) | DataCardinality(Bound::Max, ..)) => {
                Err(format!("{} above 1", class_name(class)))
            }
            _ => Err(format!("{}{place}", class_name(class))),
        }
    }
}
