//! Prints what follows from a file: `cargo run --example materialize examples/family.ttl`.

use owlfull::{Dataset, Reasoner};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("give an RDF file")?;
    let mut reasoner = Reasoner::new(Dataset::load(path)?);
    let closure = reasoner.materialize()?.inferred_only(true).named_only(true);
    closure.triples().for_each(|triple| println!("{triple} ."));
    closure
        .report()
        .clashes
        .iter()
        .for_each(|clash| eprintln!("clash: {clash}"));
    Ok(())
}
