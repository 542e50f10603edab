//! Each job here would never end, or not for hours, if another thread could not stop it.

use std::io::{self, Read, Write};
use std::thread;
use std::time::Duration;

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::{
    Cancellation, Consistency, Error, Limit, Loader, Output, Reasoner, Rules, Ruleset, Semantics,
    Syntax,
};

use crate::pigeons::too_many_pigeons;
use crate::{PREFIX, turtle};

/// Runs a job, and cancels it from another thread once it is likely to be under way.
fn cancelled<T>(job: impl FnOnce(Cancellation) -> T) -> T {
    let token = Cancellation::new();
    let other = token.clone();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        other.cancel();
    });
    job(token)
}

fn assert_cancelled<T>(outcome: Result<T, impl Into<Error>>) {
    match outcome.map(drop).map_err(Into::into) {
        Err(Error::Limit(Limit::Cancelled)) => {}
        other => panic!("{other:?}"),
    }
}

/// One line, again and again.
struct Endless(&'static [u8], usize);

impl Read for Endless {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = (&self.0[self.1..]).read(buffer)?;
        self.1 = (self.1 + length) % self.0.len();
        Ok(length)
    }
}

#[test]
fn loading_stops() {
    for syntax in [Syntax::NTriples, Syntax::Turtle] {
        let dump = Endless(b"<urn:s> <urn:p> <urn:o> .\n", 0);
        assert_cancelled(cancelled(|token| {
            Loader::new()
                .syntax(syntax)
                .cancellation(token)
                .read("dump", dump)
        }));
    }
}

/// Every node of one half is linked with every node of the other, so no cycle has an odd length.
fn bipartite(half: usize) -> String {
    let pairs = (0..half).flat_map(|a| (0..half).map(move |b| (a, b)));
    pairs
        .map(|(a, b)| format!(":a{a} :p :b{b} . :b{b} :p :a{a} . "))
        .collect()
}

const ODD_CYCLE: &str = "?a :p ?b . ?b :p ?c . ?c :p ?d . ?d :p ?e . ?e :p ?f . ?f :p ?g . ?g :p ?h . ?h :p ?i . ?i :p ?a";

#[test]
fn reasoning_stops_inside_one_join() {
    let rules = Rules::parse(
        "cycle",
        format!("{PREFIX}rule odd {{ {ODD_CYCLE} }} => {{ ?a a :Odd }}"),
    );
    let reasoner = Reasoner::new(turtle(&bipartite(40)))
        .ruleset(Ruleset::None)
        .rules(rules.unwrap());
    assert_cancelled(cancelled(|token| reasoner.cancellation(token).snapshot()));
}

#[test]
fn a_query_stops() {
    let snapshot = Reasoner::new(turtle(&bipartite(40))).snapshot().unwrap();
    let error = cancelled(|token| {
        let snapshot = snapshot.cancellation(token);
        let query = "SELECT * { ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h }";
        let Ok(QueryResults::Solutions(mut rows)) = snapshot.closure().query(query) else {
            panic!("the results of SELECT are lazy")
        };
        rows.find_map(Result::err)
    });
    assert!(error.unwrap().to_string().contains("cancelled"));
}

#[test]
fn the_prover_and_the_tableau_stop() {
    let snapshot = Reasoner::new(turtle(&too_many_pigeons()))
        .timeout(Duration::from_secs(3600))
        .snapshot()
        .unwrap();
    for (semantics, tableau) in [
        (Semantics::RdfBased, false),
        (Semantics::RdfBased, true),
        (Semantics::Direct, true),
    ] {
        let answer = cancelled(|token| {
            let snapshot = snapshot.clone().cancellation(token);
            snapshot
                .under(semantics)
                .deep(true)
                .tableau(tableau)
                .check()
        });
        match answer {
            Ok(answer) => assert_eq!(answer.verdict, Consistency::Unknown(Limit::Cancelled)),
            // The ontology was still being read.
            failed => assert_cancelled(failed),
        }
    }
}

/// Has another thread cancel the job at its first bytes, and counts all that come.
struct Impatient(Cancellation, usize);

impl Write for Impatient {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        thread::scope(|scope| drop(scope.spawn(|| self.0.cancel())));
        self.1 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn writing_stops() {
    // Two thousand names of one thing make four million triples, and 400 MB.
    let names: String = (0..2_000)
        .map(|n| format!(":name{n} owl:sameAs :thing . "))
        .collect();
    let snapshot = Reasoner::new(turtle(&names))
        .ruleset(Ruleset::Rl)
        .snapshot()
        .unwrap();
    let token = Cancellation::new();
    let mut sink = Impatient(token.clone(), 0);
    assert_cancelled(
        snapshot
            .cancellation(token)
            .closure()
            .write(Output::writer(&mut sink)),
    );
    assert!(sink.1 < 100 << 20, "{} bytes were written", sink.1);
}
