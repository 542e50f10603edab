//! Prints what follows from a file: `cargo run --example materialize examples/family.ttl`.

use owlfull::{Dataset, Reasoner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give an RDF file")?;
    let mut reasoner = Reasoner::new(Dataset::load(path)?);
    let closure = reasoner.materialize()?.inferred_only(true).named_only(true);
    for triple in closure.triples() {
        println!("{triple} .");
    }
    // An inconsistent input is no error. Its contradictions are in the report.
    for clash in &closure.report().clashes {
        eprintln!("clash: {clash}");
    }
    Ok(())
}
