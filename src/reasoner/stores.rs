//! Runs a [`Reasoner`] over a graph store.

use oxigraph::store::Store;
use oxrdf::{GraphName, NamedNode};

use super::Reasoner;
use crate::graph::{TermId, Triple};
use crate::store::served::Client;
use crate::store::{Endpoint, INFERRED, Outcome, Scope, Survey, embedded, portable, served};
use crate::{Dataset, Error};

impl Reasoner {
    /// Reasons over a store, and keeps the inferences in a named graph of it: [`INFERRED`], or the one given to
    /// [`graph`](Self::graph), which must be empty or from an earlier run.
    ///
    /// The statements of the reasoner's own dataset are added to the store first, but for those of a
    /// [schema](crate::Loader::schema). Inferences attach to the store's own blank nodes. Another run writes only the
    /// difference, and removes what no longer follows.
    ///
    /// ```
    /// use owlfull::oxigraph::{io::RdfFormat, store::Store};
    /// use owlfull::{Dataset, Reasoner, store::Scope};
    ///
    /// let store = Store::new()?;
    /// let data = "<urn:Cat> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:Pet> . [] a <urn:Cat> .";
    /// store.load_from_slice(RdfFormat::Turtle, data)?;
    ///
    /// let outcome = Reasoner::new(Dataset::new()).materialize_store(&store, &Scope::default())?;
    /// assert_eq!((outcome.added, store.len()?), (1, 3));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn materialize_store(mut self, store: &Store, scope: &Scope) -> Result<Outcome, Error> {
        let deadline = self.fix_deadline();
        let sources = self.sources(&embedded::survey(store)?, scope)?;
        embedded::load(store, portable(&self.dataset, false))?;
        let (triples, outcome) = self.infer(embedded::read(store, &sources, deadline)?, scope)?;
        let dictionary = &mut self.dataset.dictionary;
        let [inferred, added, removed] =
            embedded::replace(store, &outcome.graph, triples, dictionary, deadline)?;
        Ok(Outcome {
            inferred,
            added,
            removed,
            ..outcome
        })
    }

    /// As [`materialize_store`](Self::materialize_store), for a running server. The graph of inferences is replaced in
    /// one step, and is as it was if the upload fails.
    ///
    /// HTTP has no way to name a stored blank node, so the inferences that mention one are only counted.
    ///
    /// ```no_run
    /// use owlfull::store::{Endpoint, Scope};
    /// use owlfull::{Dataset, Reasoner};
    ///
    /// let endpoint = Endpoint::new("http://localhost:7878")?;
    /// let outcome = Reasoner::new(Dataset::new()).materialize_endpoint(&endpoint, &Scope::default())?;
    /// println!("{} sent, {} not", outcome.added, outcome.unsent);
    /// # Ok::<(), owlfull::Error>(())
    /// ```
    pub fn materialize_endpoint(
        mut self,
        endpoint: &Endpoint,
        scope: &Scope,
    ) -> Result<Outcome, Error> {
        let client = Client::new(endpoint, self.fix_deadline());
        let sources = self.sources(&served::survey(&client)?, scope)?;
        served::load(&client, portable(&self.dataset, false))?;
        let (mut triples, outcome) = self.infer(served::read(&client, &sources)?, scope)?;
        let dictionary = &self.dataset.dictionary;
        triples.retain(|triple| triple.iter().all(|&term| !dictionary.has_blank(term)));
        served::replace(&client, &outcome.graph, &triples, dictionary)?;
        let sent = triples.len() as u64;
        Ok(Outcome {
            inferred: sent,
            added: sent,
            unsent: outcome.inferred - sent,
            ..outcome
        })
    }

    /// Makes all the steps of this call share one allowance of time.
    fn fix_deadline(&mut self) -> crate::limits::Deadline {
        self.timeout
            .iter_mut()
            .for_each(|(_, start)| _ = start.get_or_insert_with(std::time::Instant::now));
        self.deadline()
    }

    fn target(&self) -> NamedNode {
        self.graph.clone().unwrap_or_else(|| INFERRED.into_owned())
    }

    /// The graphs to read, if nothing speaks against the run.
    fn sources(&self, survey: &Survey, scope: &Scope) -> Result<Vec<GraphName>, Error> {
        let data = self
            .dataset
            .batches
            .iter()
            .filter(|batch| !self.dataset.is_schema(batch.source));
        let ids: std::collections::BTreeSet<TermId> =
            data.flat_map(|batch| &batch.graphs).copied().collect();
        let names = ids
            .into_iter()
            .filter(|&id| id != TermId::NONE)
            .filter_map(|id| self.dataset.dictionary.iri(id));
        let mut loading: Vec<GraphName> = names
            .map(|iri| NamedNode::new_unchecked(iri).into())
            .collect();
        if self.dataset.has_named_graphs() {
            let blank = portable(&self.dataset, false)
                .map(|quad| quad.graph_name)
                .filter(GraphName::is_blank_node);
            loading.extend(blank.collect::<std::collections::HashSet<_>>());
        }
        survey.check(&self.target(), scope, &loading)?;
        Ok(survey.sources(scope, &loading))
    }

    /// Takes what was read from a store as the dataset, keeping only the schema of the old one, and derives from it.
    fn infer(&mut self, mut read: Dataset, scope: &Scope) -> Result<(Vec<Triple>, Outcome), Error> {
        if !self.dataset.schema_sources.is_empty() {
            let source = read.sources.len();
            read.sources.push("the schema".into());
            read.schema_sources.push(source);
            portable(&self.dataset, true)
                .try_for_each(|quad| read.insert_from(source, quad.as_ref()))?;
        }
        read.prefixes = std::mem::take(&mut self.dataset.prefixes);
        (self.dataset, self.materialized) = (read, None);
        let graph = self.target();
        let closure = self
            .materialize()?
            .named_only(scope.named_only)
            .tautologies(scope.tautologies);
        let triples: Vec<Triple> = closure.derived_ids()?;
        let outcome = Outcome {
            graph,
            inferred: triples.len() as u64,
            added: 0,
            removed: 0,
            unsent: 0,
            report: closure.report(),
        };
        self.materialized = None;
        Ok((triples, outcome))
    }
}
