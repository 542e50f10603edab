//! A key as a conclusion: it follows when two new named individuals that agree on it cannot be
//! different.

use std::collections::BTreeSet;

use super::axioms::has_value;
use super::{Follows, Inference, terms};
use crate::Limit;
use crate::direct::model::{Axiom, ClassExpression, ObjectPropertyExpression};
use crate::graph::{Dictionary, TermId, TermKind};

/// How many values of a property are tried in the search for a counterexample.
const MAX_SAMPLES: usize = 256;

/// A lexical form and an XSD datatype from each value space but the strings, to try beside the
/// literals of the premise.
const SAMPLES: [(&str, &str); 9] = [
    ("1", "integer"),
    ("-1.5", "decimal"),
    ("true", "boolean"),
    ("1", "double"),
    ("1", "float"),
    ("2000-01-01T00:00:00Z", "dateTime"),
    ("urn:key", "anyURI"),
    ("00", "hexBinary"),
    ("AA==", "base64Binary"),
];

/// A new IRI. Keys apply to named individuals only, so a bare id will not do.
fn fresh_name(dictionary: &mut Dictionary) -> Result<TermId, Limit> {
    let mut spellings = (dictionary.len()..).map(|number| format!("<urn:owlfull:key:{number}>"));
    let new = spellings
        .find(|spelling| dictionary.find_spelling(spelling).is_none())
        .ok_or(Limit::Terms)?;
    dictionary.intern_spelling(&new)
}

impl Inference<'_> {
    pub(super) fn is_key(
        &mut self,
        class: &ClassExpression,
        object_properties: &[ObjectPropertyExpression],
        data_properties: &[TermId],
    ) -> Result<Follows, Limit> {
        let mut dictionary = self.dictionary.clone();
        let twins = [fresh_name(&mut dictionary)?, fresh_name(&mut dictionary)?];
        // Only the twins need have this property, so a key that includes it binds them alone.
        let marker = ObjectPropertyExpression::named(fresh_name(&mut dictionary)?);
        let has_values = data_properties.iter().map(|&property| has_value(property));
        let class =
            ClassExpression::ObjectIntersectionOf(has_values.chain([class.clone()]).collect());
        let mut alike = vec![Axiom::DifferentIndividuals(twins.to_vec())];
        alike.extend(twins.map(|twin| Axiom::ClassAssertion(class.clone(), twin)));
        for &property in object_properties.iter().chain([&marker]) {
            let value = fresh_name(&mut dictionary)?;
            alike.extend(twins.map(|twin| Axiom::ObjectPropertyAssertion(property, twin, value)));
        }

        let mut for_any_values = alike.clone();
        if !data_properties.is_empty() {
            for_any_values.extend(self.keys_for_twins(marker, data_properties, &class)?);
        }
        match self.is_empty_given(&ClassExpression::THING, &for_any_values, &dictionary)? {
            Follows::No if !data_properties.is_empty() => {
                self.find_values(twins, data_properties, alike, dictionary)
            }
            settled => Ok(settled),
        }
    }

    /// No axiom can say that the twins share some value of each of the `shared` properties. But
    /// each key of the premise then binds them without the properties on which they are sure to
    /// agree.
    fn keys_for_twins(
        &mut self,
        marker: ObjectPropertyExpression,
        shared: &[TermId],
        class: &ClassExpression,
    ) -> Result<Vec<Axiom>, Limit> {
        let mut keys = Vec::new();
        for axiom in self.axioms.clone() {
            let Axiom::HasKey(keyed, objects, data) = axiom else {
                continue;
            };
            let mut open = Vec::new();
            for &property in data {
                if !self.covers(property, shared, class)? {
                    open.push(property);
                }
            }
            let objects = [&objects[..], &[marker]].concat();
            keys.push(Axiom::HasKey(keyed.clone(), objects, open));
        }
        Ok(keys)
    }

    /// Whether, for members of the class, all values of one of the `others` are values of the
    /// property.
    fn covers(
        &mut self,
        property: TermId,
        others: &[TermId],
        class: &ClassExpression,
    ) -> Result<bool, Limit> {
        for &other in others {
            if self.is_data_subproperty(other, property, class)? == Follows::Yes {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Looks for a counterexample, with one literal after another for each property in turn.
    fn find_values(
        &mut self,
        twins: [TermId; 2],
        properties: &[TermId],
        mut alike: Vec<Axiom>,
        mut dictionary: Dictionary,
    ) -> Result<Follows, Limit> {
        let sample = |(lexical, datatype)| {
            dictionary.intern_spelling(&format!(
                "\"{lexical}\"^^<http://www.w3.org/2001/XMLSchema#{datatype}>"
            ))
        };
        let mut samples = SAMPLES
            .into_iter()
            .map(sample)
            .collect::<Result<Vec<_>, _>>()?;
        samples.push(dictionary.intern_spelling("\"key\"")?);
        let stated: BTreeSet<TermId> = self.axioms.iter().flat_map(|axiom| terms(axiom)).collect();
        samples.extend(
            stated
                .into_iter()
                .filter(|&term| dictionary.kind(term) == TermKind::Literal),
        );
        'properties: for &property in properties {
            for &value in samples.iter().take(MAX_SAMPLES) {
                alike.extend(twins.map(|twin| Axiom::DataPropertyAssertion(property, twin, value)));
                if self.is_empty_given(&ClassExpression::THING, &alike, &dictionary)? == Follows::No
                {
                    continue 'properties;
                }
                alike.truncate(alike.len() - twins.len());
            }
            return Ok(self.open(
                "a key with data properties was neither proved for all values nor refuted for any",
            ));
        }
        Ok(Follows::No)
    }
}
