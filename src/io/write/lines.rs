//! N-Triples and N-Quads, which are the dictionary's spellings copied out.

use super::job::{CHUNK, Job, Pen};
use crate::graph::{Dictionary, Spelled, TermId, Triple};

/// How many statements are rendered together, so that the waits for their spellings overlap.
pub(super) const BATCH: usize = 128;
/// How many statements before its turn the text of one is fetched.
const AHEAD: usize = 12;

type Line<'a> = ([Spelled<'a>; 3], TermId);

/// Renders the statements that `part` emits.
pub(super) fn render(
    job: &Job<'_>,
    pen: &mut Pen<'_, '_>,
    part: impl FnOnce(&mut dyn FnMut(Triple, TermId)),
) {
    let (mut waiting, mut lines) = (Vec::with_capacity(BATCH), Vec::with_capacity(BATCH));
    part(&mut |triple, graph| {
        waiting.push((triple, graph));
        if waiting.len() == BATCH {
            flush(job, &mut waiting, &mut lines, pen);
        }
    });
    flush(job, &mut waiting, &mut lines, pen);
}

fn flush<'a>(
    job: &Job<'a>,
    waiting: &mut Vec<(Triple, TermId)>,
    lines: &mut Vec<Line<'a>>,
    pen: &mut Pen<'_, '_>,
) {
    let spelled = |term| job.dictionary.spelled(term);
    let line =
        |&([s, p, o], graph): &(Triple, TermId)| ([spelled(s), spelled(p), spelled(o)], graph);
    lines.clear();
    lines.extend(waiting.iter().map(line));
    waiting.clear();
    for line in lines.iter().take(AHEAD) {
        prefetch(line);
    }
    put(job, lines, pen);
}

fn put(job: &Job<'_>, lines: &[Line<'_>], pen: &mut Pen<'_, '_>) {
    let size: usize = lines.iter().map(|line| length(job.dictionary, line)).sum();
    if size > CHUNK && lines.len() > 1 {
        // Long literals go one at a time, so that no chunk is much larger than one of them.
        for line in lines.chunks(1) {
            put(job, line, pen);
        }
        return;
    }
    pen.put(lines.len(), |out| {
        let start = out.len();
        out.resize(start + size + Spelled::SLACK, 0);
        let mut rest = &mut out[start..];
        for (at, &([s, p, o], graph)) in lines.iter().enumerate() {
            if let Some(later) = lines.get(at + AHEAD) {
                prefetch(later);
            }
            rest = word(o, word(p, word(s, rest)));
            if graph != TermId::NONE {
                job.admit(graph)?;
                rest = word(job.dictionary.spelled(graph), rest);
            }
            rest[..2].copy_from_slice(b".\n");
            rest = &mut rest[2..];
        }
        out.truncate(start + size);
        Ok(())
    });
}

#[inline(always)]
fn prefetch(([s, _, o], _): &Line<'_>) {
    s.prefetch();
    o.prefetch();
}

#[inline(always)]
fn length(dictionary: &Dictionary, &([s, p, o], graph): &Line<'_>) -> usize {
    let graph = if graph == TermId::NONE {
        0
    } else {
        dictionary.bytes(graph).len() + 1
    };
    s.len() + p.len() + o.len() + graph + "   .\n".len()
}

/// Writes a term and a space, and returns what follows them.
#[inline(always)]
fn word<'a>(term: Spelled<'_>, out: &'a mut [u8]) -> &'a mut [u8] {
    term.copy_to(out);
    out[term.len()] = b' ';
    &mut out[term.len() + 1..]
}
