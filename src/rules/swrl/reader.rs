//! From the triples of a rule to its atoms, after section 5 of the submission.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use super::atoms::{Fault, Implication, Kind, SwrlAtom};
use super::vocabulary::{Vocabulary, swrl_name};
use crate::graph::vocab::{owl, rdf, rdfs};
use crate::graph::{TermId, Triple};
use crate::printable;
use crate::rules::description::Description;
use crate::rules::{Arg, Asserted, RuleError, Var};

/// As for a rule in our own language: planning a join is cubic in its conditions.
const MOST_ATOMS: usize = 64;
const MOST_VARIABLES: usize = 128;
const MALFORMED: &str = "section 5 of the SWRL submission shows the triples of a rule";

/// The node and the name of each variable of one rule.
type Variables = IndexMap<TermId, String>;

pub(super) struct Reader<'a> {
    pub description: Description<'a>,
    vocabulary: Vocabulary,
}

impl<'a> Reader<'a> {
    pub fn new(asserted: Asserted<'a>, vocabulary: Vocabulary, rules: &BTreeSet<TermId>) -> Self {
        let Asserted { dataset, tables } = asserted;
        let is_wanted = |pattern @ [_, p, _]: Triple| match p {
            rdfs::LABEL => false,
            owl::INVERSE_OF => true,
            _ => super::may_rest_on(pattern, &dataset.dictionary),
        };
        let mut triples: Vec<Triple> = tables.matching(is_wanted).collect();
        triples.retain(|&[s, p, _]| p != owl::INVERSE_OF || dataset.dictionary.has_blank(s));
        triples.extend(tables.about(&rules.iter().map(|rule| rule.0).collect()));
        Self {
            description: Description::of(asserted, triples),
            vocabulary,
        }
    }

    pub fn rule(&self, node: TermId) -> Result<Implication, RuleError> {
        let place = self.description.place(node);
        let name = self.given_name(node);
        let refuse =
            |fault: Fault, outline: &str| fault.of_rule(name.as_deref().unwrap_or(outline), &place);
        let mut variables = Variables::new();
        let body = self.side(node, self.vocabulary.body, "body", &mut variables);
        let head = self.side(node, self.vocabulary.head, "head", &mut variables);
        let shown = |side: &Result<Vec<SwrlAtom>, Fault>| match side {
            Ok(atoms) => conjunction(atoms),
            Err(_) => "...".into(),
        };
        let outline = format!("{} -> {}", shown(&body), shown(&head));
        let outline = outline.trim();
        Ok(Implication {
            body: body.map_err(|fault| refuse(fault, outline))?,
            head: head.map_err(|fault| refuse(fault, outline))?,
            name: name.unwrap_or_else(|| outline.into()),
            variables: variables.into_values().collect(),
            place,
        })
    }

    /// Its label, on one line, or else its IRI.
    fn given_name(&self, rule: TermId) -> Option<String> {
        let dictionary = self.description.dictionary();
        let one_line = |label| {
            let text = dictionary.literal(label)?.lexical;
            let words: Vec<&str> = text.split_whitespace().collect();
            (!words.is_empty()).then(|| printable(&words.join(" ")).to_string())
        };
        let labels = self.description.objects(rule, rdfs::LABEL);
        let iri = || dictionary.iri(rule).map(|_| self.description.show(rule));
        labels.filter_map(one_line).min().or_else(iri)
    }

    /// A rule with an IRI that stands in two inputs has each side twice, which must then agree.
    fn side(
        &self,
        rule: TermId,
        link: TermId,
        side: &str,
        variables: &mut Variables,
    ) -> Result<Vec<SwrlAtom>, Fault> {
        let lists = self.description.objects(rule, link);
        let mut copies = lists.map(|list| self.atoms(list, side, variables));
        let hint = "an empty one is written `rdf:nil`";
        let missing = || Fault::new(format!("it has no `swrl:{side}`"), hint);
        let atoms = copies.next().ok_or_else(missing)??;
        for copy in copies {
            if conjunction(&copy?) != conjunction(&atoms) {
                let problem = format!("it has more than one `swrl:{side}`");
                return Err(Fault::new(problem, "give each rule an IRI of its own"));
            }
        }
        Ok(atoms)
    }

    fn atoms(
        &self,
        list: TermId,
        side: &str,
        variables: &mut Variables,
    ) -> Result<Vec<SwrlAtom>, Fault> {
        let nodes = self.list(list, &format!("its {side} is"))?;
        if nodes.len() > MOST_ATOMS {
            let problem = format!("its {side} has more than {MOST_ATOMS} atoms");
            return Err(Fault::new(problem, "split the rule"));
        }
        let read = |(node, number)| {
            let atom = self.atom(node, variables);
            atom.map_err(|fault| fault.within(&format!("atom {number} of its {side}")))
        };
        nodes.into_iter().zip(1usize..).map(read).collect()
    }

    fn list(&self, list: TermId, subject: &str) -> Result<Vec<TermId>, Fault> {
        let hint = "each cell needs one `rdf:first` and one `rdf:rest`, and the last `rdf:nil`";
        let members = self.description.list(list);
        members.ok_or_else(|| Fault::new(format!("{subject} not a well-formed list"), hint))
    }

    fn atom(&self, node: TermId, variables: &mut Variables) -> Result<SwrlAtom, Fault> {
        let mut kind = self.kind(node)?;
        let mut terms = match kind {
            Kind::BuiltIn(_) => self.list(self.only(node, "arguments")?, "the arguments are")?,
            Kind::Class(_) | Kind::DataRange(_) => vec![self.only(node, "argument1")?],
            _ => vec![self.only(node, "argument1")?, self.only(node, "argument2")?],
        };
        if let Kind::IndividualProperty(property) = &mut kind {
            let inverse = self.description.objects(*property, owl::INVERSE_OF).next();
            if let Some(inverse) = inverse {
                *property = inverse;
                terms.reverse();
            }
        }
        let predicate = match kind {
            Kind::Same => "sameAs".into(),
            Kind::Different => "differentFrom".into(),
            Kind::Class(term)
            | Kind::DataRange(term)
            | Kind::IndividualProperty(term)
            | Kind::DataProperty(term)
            | Kind::BuiltIn(term) => self.show(term),
        };
        let args = terms.into_iter().map(|term| self.arg(term, variables));
        let args: Vec<Arg> = args.collect::<Result<_, _>>()?;
        let show = |arg: &Arg| match *arg {
            Arg::Var(var) => format!("?{}", variables[var.index()]),
            Arg::Term(term) => self.show(term),
        };
        let shown: Vec<String> = args.iter().map(show).collect();
        let text = format!("{predicate}({})", shown.join(", "));
        Ok(SwrlAtom { kind, args, text })
    }

    fn kind(&self, atom: TermId) -> Result<Kind, Fault> {
        let dictionary = self.description.dictionary();
        let classes = self.description.objects(atom, rdf::TYPE);
        let names = classes.filter_map(|class| swrl_name(class, dictionary));
        let names: Vec<&str> = names.filter(|&name| name != "Atom").collect();
        let predicate = |link| {
            let term = self.only(atom, link)?;
            match dictionary.literal(term) {
                Some(_) => Err(Fault::new(format!("`swrl:{link}` is a literal"), MALFORMED)),
                None => Ok(term),
            }
        };
        Ok(match names[..] {
            ["ClassAtom"] => Kind::Class(predicate("classPredicate")?),
            ["DataRangeAtom"] => Kind::DataRange(predicate("dataRange")?),
            ["DatavaluedPropertyAtom"] => Kind::DataProperty(predicate("propertyPredicate")?),
            // The Manchester syntax cannot tell a data property that another document declares.
            ["IndividualPropertyAtom"] => match predicate("propertyPredicate")? {
                it if self.is_a(it, owl::DATATYPE_PROPERTY) => Kind::DataProperty(it),
                it => Kind::IndividualProperty(it),
            },
            ["SameIndividualAtom"] => Kind::Same,
            ["DifferentIndividualsAtom"] => Kind::Different,
            ["BuiltinAtom"] => Kind::BuiltIn(predicate("builtin")?),
            _ => {
                let hint = "give it one type, such as `swrl:ClassAtom`";
                return Err(Fault::new("the kind of atom is not known", hint));
            }
        })
    }

    /// The one value of a property of SWRL.
    fn only(&self, atom: TermId, link: &str) -> Result<TermId, Fault> {
        let dictionary = self.description.dictionary();
        let pairs = self.description.about(atom).iter();
        let mut values = pairs.filter(|&&(p, _)| swrl_name(p, dictionary) == Some(link));
        let how_many = match (values.next(), values.next()) {
            (Some(&(_, value)), None) => return Ok(value),
            (None, _) => "no",
            _ => "more than one",
        };
        let problem = format!("there is {how_many} `swrl:{link}`");
        Err(Fault::new(problem, MALFORMED))
    }

    fn is_a(&self, term: TermId, class: TermId) -> bool {
        self.description.about(term).contains(&(rdf::TYPE, class))
    }

    fn arg(&self, term: TermId, variables: &mut Variables) -> Result<Arg, Fault> {
        if !self.is_a(term, self.vocabulary.variable) {
            return Ok(Arg::Term(term));
        }
        if !variables.contains_key(&term) {
            if variables.len() == MOST_VARIABLES {
                let problem = format!("there are more than {MOST_VARIABLES} variables");
                return Err(Fault::new(problem, "split the rule"));
            }
            let iri = self.description.dictionary().iri(term);
            let local = iri.and_then(|iri| iri.rsplit(['#', '/', ':']).next());
            let mut name = local.filter(|it| !it.is_empty()).unwrap_or("v").to_owned();
            if variables.values().any(|taken| *taken == name) {
                name = format!("{name}_{}", variables.len());
            }
            variables.insert(term, name);
        }
        let index = variables.get_index_of(&term).expect("it was put there");
        Ok(Arg::Var(Var(index as u16)))
    }

    /// The label of a blank node would differ from one reading to the next.
    fn show(&self, term: TermId) -> String {
        let dictionary = self.description.dictionary();
        match dictionary.iri(term).and_then(super::builtins::local_name) {
            Some(name) => format!("swrlb:{name}"),
            None if dictionary.has_blank(term) => "[...]".into(),
            None => self.description.show(term),
        }
    }
}

fn conjunction(atoms: &[SwrlAtom]) -> String {
    let texts: Vec<&str> = atoms.iter().map(|atom| atom.text.as_str()).collect();
    texts.join(" ^ ")
}
