//! Class expressions and data ranges as one shared graph, in which negation is free.

use std::ops::Not;

use hashbrown::HashMap;

use super::roles::Role;

/// A [`Shape`] or its negation; the lowest bit says which. On data values, `TOP` is `rdfs:Literal`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Concept(u32);

impl Concept {
    pub const TOP: Self = Self(0);
    pub const BOTTOM: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// The concept whose shape was made `count` shapes after this one's.
    pub fn after(self, count: u32) -> Self {
        Self(self.0 + 2 * count)
    }
}

impl Not for Concept {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// An individual's position among those of the knowledge base.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Individual(pub u32);

/// `∀R.C` is `¬(≥1 R.¬C)`, `≤n R.C` is `¬(≥n+1 R.C)`, and a union is a negated intersection.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Top,
    /// In the model that a completion graph stands for, an atom holds exactly where it is in the
    /// label.
    Atom,
    Nominal(Individual),
    /// The role is never an inverse.
    HasSelf(Role),
    /// The position of a set of data values.
    Values(u32),
    /// Two or more operands, sorted, none of them an intersection.
    And(Box<[Concept]>),
    AtLeast(u32, Role, Concept),
    /// `C ⊔ ¬C`, kept so that the search has to pick one.
    Decided(Concept),
}

pub(crate) struct Concepts {
    /// Each shape with the depth of its nesting.
    shapes: Vec<(Shape, u32)>,
    ids: HashMap<Shape, Concept>,
}

impl Default for Concepts {
    fn default() -> Self {
        Self {
            shapes: vec![(Shape::Top, 0)],
            ids: HashMap::new(),
        }
    }
}

impl Concepts {
    /// One more than the largest [`Concept::index`].
    pub fn len(&self) -> usize {
        2 * self.shapes.len()
    }

    pub fn shape(&self, concept: Concept) -> &Shape {
        &self.shapes[concept.index() / 2].0
    }

    pub fn depth(&self, concept: Concept) -> u32 {
        self.shapes[concept.index() / 2].1
    }

    /// Whether the concept is true exactly where it is in the label, so that rules can wait for it.
    pub fn is_atomic(&self, concept: Concept) -> bool {
        !concept.is_negated()
            && matches!(
                self.shape(concept),
                Shape::Atom | Shape::Nominal(_) | Shape::HasSelf(_)
            )
    }

    pub fn find(&self, shape: &Shape) -> Option<Concept> {
        self.ids.get(shape).copied()
    }

    /// A shape that is never looked up again.
    pub fn fresh(&mut self, shape: Shape) -> Concept {
        let depth = match &shape {
            Shape::And(operands) => {
                let depths = operands.iter().map(|&operand| self.depth(operand));
                1 + depths.max().unwrap_or(0)
            }
            Shape::AtLeast(_, _, inner) | Shape::Decided(inner) => 1 + self.depth(*inner),
            _ => 0,
        };
        let concept = Concept(self.len() as u32);
        self.shapes.push((shape, depth));
        concept
    }

    pub fn atom(&mut self) -> Concept {
        self.fresh(Shape::Atom)
    }

    pub fn intern(&mut self, shape: Shape) -> Concept {
        self.find(&shape).unwrap_or_else(|| {
            let concept = self.fresh(shape.clone());
            self.ids.insert(shape, concept);
            concept
        })
    }

    /// The operands if the concept is an intersection, none if it is `TOP`, and otherwise itself.
    pub fn conjuncts(&self, concept: Concept) -> Vec<Concept> {
        match self.shape(concept) {
            _ if concept.is_negated() => vec![concept],
            Shape::And(operands) => operands.to_vec(),
            Shape::Top => Vec::new(),
            _ => vec![concept],
        }
    }

    /// The intersection, flattened. A concept and its negation sort next to each other, and
    /// `BOTTOM` first.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Concept>) -> Concept {
        let mut flat: Vec<Concept> = operands
            .into_iter()
            .flat_map(|operand| self.conjuncts(operand))
            .collect();
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => Concept::TOP,
            [only] => only,
            [Concept::BOTTOM, ..] => Concept::BOTTOM,
            _ if flat.windows(2).any(|pair| pair[0] == !pair[1]) => Concept::BOTTOM,
            _ => self.intern(Shape::And(flat.into())),
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Concept>) -> Concept {
        !self.and(operands.into_iter().map(Not::not))
    }

    pub fn at_least(&mut self, count: u32, role: Role, filler: Concept) -> Concept {
        match (count, filler) {
            (0, _) => Concept::TOP,
            (_, Concept::BOTTOM) => Concept::BOTTOM,
            _ => self.intern(Shape::AtLeast(count, role, filler)),
        }
    }

    pub fn all(&mut self, role: Role, filler: Concept) -> Concept {
        !self.at_least(1, role, !filler)
    }
}
