//! One thread updates a graph while three others query snapshots of it:
//! `cargo run --example snapshots`.
//!
//! The writer grows a chain of reports, one employee at a time. Each reader takes the latest
//! snapshot, and works on it without holding any lock.

use std::error::Error;
use std::sync::Mutex;
use std::thread;

use owlfull::oxigraph::sparql::QueryResults;
use owlfull::oxrdf::{NamedNode, Triple};
use owlfull::{Dataset, Reasoner, Snapshot, Syntax};

type Failure = Box<dyn Error + Send + Sync>;

const SCHEMA: &str = "
    @prefix : <http://example.org/> .
    @prefix owl: <http://www.w3.org/2002/07/owl#> .
    @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
    :reportsTo rdfs:subPropertyOf :worksUnder .
    :worksUnder a owl:TransitiveProperty .";
const HIRES: usize = 200;
const READERS: usize = 3;

fn main() -> Result<(), Failure> {
    let mut reasoner = Reasoner::new(Dataset::parse(SCHEMA, Syntax::Turtle)?);
    let latest = &Mutex::new(reasoner.snapshot()?);
    thread::scope(|scope| {
        let readers: Vec<_> = (0..READERS)
            .map(|number| scope.spawn(move || read(number, latest)))
            .collect();
        write(&mut reasoner, latest).expect("the readers wait for every update");
        for reader in readers {
            reader.join().expect("a reader has panicked")?;
        }
        Ok::<(), Failure>(())
    })?;

    let question = reasoner
        .dataset()
        .parse_snippet("question", ":employee2 :worksUnder :employee0")?;
    println!("{}", reasoner.snapshot()?.explain(&question)?.proofs[0]);
    Ok(())
}

/// Makes each update, and publishes its result.
fn write(reasoner: &mut Reasoner, latest: &Mutex<Snapshot>) -> Result<(), Failure> {
    let name = |local: String| NamedNode::new(format!("http://example.org/{local}"));
    for hire in 1..=HIRES {
        let report = Triple::new(
            name(format!("employee{hire}"))?,
            name("reportsTo".into())?,
            name(format!("employee{}", hire - 1))?,
        );
        reasoner.insert([&report])?;
        let snapshot = reasoner.snapshot()?;
        *latest.lock().expect("no thread panics with the lock") = snapshot;
    }
    Ok(())
}

/// Queries the latest snapshot until it has seen the last hire.
fn read(number: usize, latest: &Mutex<Snapshot>) -> Result<(), Failure> {
    let mut looks = 0;
    loop {
        let snapshot = latest
            .lock()
            .expect("no thread panics with the lock")
            .clone();
        // The two queries see one state, whatever the writer does between them.
        let hires = count(&snapshot, "SELECT * { ?x :reportsTo ?y }")?;
        let inferred = count(&snapshot, "SELECT * { ?x :worksUnder :employee0 }")?;
        assert_eq!(hires, inferred);
        looks += 1;
        if hires == HIRES {
            println!("reader {number} found the inferences whole {looks} times");
            return Ok(());
        }
    }
}

fn count(snapshot: &Snapshot, query: &str) -> Result<usize, Failure> {
    let QueryResults::Solutions(rows) = snapshot.closure().query(query)? else {
        return Err("the query is no SELECT".into());
    };
    Ok(rows.collect::<Result<Vec<_>, _>>()?.len())
}
