//! Prints one of the benchmarks' graphs as N-Triples:
//! `cargo run --release --example generate -- university 2000`.

#[path = "../benches/phases/generators.rs"]
mod generators;

use std::io::Write;

const USAGE: &str = "usage: generate university|deep|tree|chain|equality|restrictions SIZE";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kind, size] = &arguments[..] else {
        return Err(USAGE.into());
    };
    let size: u32 = size.parse()?;
    let graph = match kind.as_str() {
        "university" => generators::university(size),
        "deep" => generators::taxonomy(size, 1),
        "tree" => generators::taxonomy(size, 3),
        "chain" => generators::chain(size),
        "equality" => generators::equality(size, 20),
        "restrictions" => generators::restrictions(size),
        _ => return Err(USAGE.into()),
    };
    std::io::stdout().write_all(graph.as_bytes())?;
    Ok(())
}
