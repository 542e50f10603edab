//! Turns the tableau's finished graph into an interpretation, for the oracle to judge.

use hashbrown::HashMap;

use super::oracle::{Cell, Interpretation, Sample, Truth};
use crate::datatypes::{Parsed, parse};
use crate::direct::model::{Axiom, Characteristic, ObjectPropertyExpression};
use crate::direct::tableau::Tableau;
use crate::direct::tableau::compile::KnowledgeBase;
use crate::direct::tableau::domains::Constraints;
use crate::direct::tableau::search::tests::unravelling::Unravelling;
use crate::graph::Dictionary;

/// Greedily, unused values first. `None` if that fails, which proves nothing.
fn assign_values(model: &Unravelling, base: &KnowledgeBase) -> Option<HashMap<usize, Sample>> {
    let fits = |element: usize, sample: Sample| {
        let (lexical, datatype) = sample.literal();
        let Parsed::Value(value) = parse(
            &lexical,
            &format!("http://www.w3.org/2001/XMLSchema#{datatype}"),
            None,
        ) else {
            panic!("{sample:?} is not a value");
        };
        let label = &model.elements[element].label;
        let is_in = |range| base.value_set(range).map(|set| set.contains(&value));
        let tested = Constraints::of(base, label.iter().copied()).tests;
        let mut tests = tested.iter().flat_map(|&at| base.tests[at].all());
        let owners_have = |trigger| {
            let mut edges = model.edges.iter().filter(|edge| edge.2 == element);
            edges.all(|edge| model.elements[edge.0].label.contains(&trigger))
        };
        label.iter().all(|&range| is_in(range) != Some(false))
            && tests.all(|test| owners_have(test.trigger) || is_in(test.range) == Some(false))
    };
    let differ = |a: usize, b: usize| {
        let into = |end| model.edges.iter().filter(move |edge| edge.2 == end);
        model.elements[a]
            .groups
            .iter()
            .any(|group| model.elements[b].groups.contains(group))
            || into(a).any(|one| {
                into(b).any(|other| one.0 == other.0 && base.roles.are_disjoint(one.1, other.1))
            })
    };
    let data = (0..model.elements.len()).filter(|&element| model.elements[element].is_data);
    let mut options: Vec<(usize, Vec<Sample>)> = data
        .map(|element| {
            (
                element,
                Sample::all(8)
                    .into_iter()
                    .filter(|&one| fits(element, one))
                    .collect(),
            )
        })
        .collect();
    options.sort_by_key(|(_, samples)| samples.len());
    let mut values = HashMap::new();
    for (element, samples) in options {
        assert!(!samples.is_empty(), "a data node has no value");
        let free = samples.into_iter().filter(|sample| {
            !values
                .iter()
                .any(|(&other, used)| used == sample && differ(element, other))
        });
        let value =
            free.min_by_key(|sample| values.values().filter(|&used| used == sample).count())?;
        values.insert(element, value);
    }
    Some(values)
}

/// Adds the pairs that chains imply. The edges come closed under the hierarchy; `supers` does that
/// for the new ones.
fn close_chains(
    interpretation: &mut Interpretation<'_>,
    axioms: &[Axiom],
    supers: impl Fn(ObjectPropertyExpression, usize, usize) -> Vec<Cell>,
) {
    let size = interpretation.is_cut_off.len();
    loop {
        let before = interpretation.cells.len();
        for axiom in axioms {
            let (chain, sup) = match axiom {
                Axiom::SubPropertyChainOf(chain, sup) => (chain.clone(), *sup),
                Axiom::SubObjectPropertyOf(sub, sup) => (vec![*sub], *sup),
                Axiom::ObjectPropertyCharacteristic(Characteristic::Transitive, p) => {
                    (vec![*p; 2], *p)
                }
                _ => continue,
            };
            for (x, y) in (0..size * size).map(|pair| (pair / size, pair % size)) {
                if interpretation.joins(&chain, x, y) == Ok(true) {
                    interpretation
                        .cells
                        .extend(supers(sup, x, y).into_iter().map(|cell| (cell, true)));
                }
            }
        }
        if interpretation.cells.len() == before {
            return;
        }
    }
}

/// Whether the model behind a consistent tableau satisfies the axioms; unknown where the model is
/// infinite and nothing is wrong with its first elements. The tableau must neither cache nor
/// replace definitions.
pub fn judge(tableau: &Tableau<'_>, axioms: &[Axiom], dictionary: &Dictionary) -> Option<Truth> {
    let base = &tableau.compiler.base;
    let model = tableau.model.as_ref().unwrap().0.unravel(14);
    let objects: Vec<usize> = (0..model.elements.len())
        .filter(|&one| !model.elements[one].is_data)
        .collect();
    let values = assign_values(&model, base).filter(|_| objects.len() <= 40)?;
    let object = |element: usize| objects.binary_search(&element).unwrap();
    let having = |concept| {
        (0..objects.len())
            .filter(|&x| model.elements[objects[x]].label.contains(&concept))
            .collect::<Vec<_>>()
    };
    let properties: HashMap<_, _> = tableau.compiler.properties().collect();
    let object_cells = |role, x, y| {
        let both = |(&term, &sup): (&_, &crate::direct::tableau::compile::roles::Role)| {
            [
                (sup, Cell::Object(term, x, y)),
                (sup.inverse(), Cell::Object(term, y, x)),
            ]
        };
        properties
            .iter()
            .flat_map(both)
            .filter(|&(sup, _)| base.roles.is_sub(role, sup))
            .map(|one| one.1)
            .collect::<Vec<_>>()
    };
    let mut cells = Vec::new();
    for class in &base.classes {
        cells.extend(
            having(class.atom)
                .into_iter()
                .map(|x| Cell::Class(class.term, x)),
        );
    }
    for &(from, role, to) in &model.edges {
        match values.get(&to) {
            Some(&value) => {
                let supers = properties
                    .iter()
                    .filter(|&(_, &sup)| base.roles.is_sub(role, sup));
                cells.extend(supers.map(|(&term, _)| Cell::Data(term, object(from), value)));
            }
            None => cells.extend(object_cells(role, object(from), object(to))),
        }
    }
    if let Some(&top) = properties.get(&crate::graph::vocab::owl::TOP_OBJECT_PROPERTY) {
        cells.extend(
            (0..objects.len().pow(2))
                .flat_map(|pair| object_cells(top, pair / objects.len(), pair % objects.len())),
        );
    }
    let mut used: Vec<Sample> = Sample::all(8);
    used.retain(|sample| {
        Sample::all(1).contains(sample) || values.values().any(|value| value == sample)
    });
    let mut interpretation = Interpretation {
        dictionary,
        is_cut_off: objects
            .iter()
            .map(|&element| model.elements[element].is_cut_off)
            .collect(),
        values: used,
        individuals: base.individuals[1..]
            .iter()
            .map(|member| (member.term, having(member.nominal)[0]))
            .collect(),
        cells: cells.into_iter().map(|cell| (cell, true)).collect(),
        is_total: true,
    };
    close_chains(&mut interpretation, axioms, |sup, x, y| {
        let (x, y) = if sup.is_inverse { (y, x) } else { (x, y) };
        object_cells(properties[&sup.property], x, y)
    });
    Some(interpretation.satisfies(axioms))
}
