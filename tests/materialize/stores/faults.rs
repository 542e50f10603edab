//! A server that misbehaves. The mock has one subclass axiom and one instance, and otherwise
//! accepts everything.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

use crate::support::{Folder, Run};

const DATA: &str = "<a:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <a:B> .
<a:x> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <a:A> .\n";

#[derive(Clone, Copy)]
enum Fault {
    /// With the request's headers as its text.
    Status(u16),
    /// Half of the promised body.
    Cut,
    Silence,
}

/// The head and the body of one request.
fn request(stream: &TcpStream) -> String {
    let (mut reader, mut text) = (BufReader::new(stream), String::new());
    while !text.ends_with("\r\n\r\n") && reader.read_line(&mut text).unwrap() > 0 {}
    let length = text.lines().find_map(|line| {
        line.to_lowercase()
            .strip_prefix("content-length: ")?
            .parse()
            .ok()
    });
    reader
        .take(length.unwrap_or(0))
        .read_to_string(&mut text)
        .unwrap();
    text
}

/// Fails the first `times` requests that contain `when`. Returns the address, and each request as
/// it comes.
fn mock(when: &'static str, fault: Fault, mut times: usize) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, (log, requests)) = (
        format!("http://{}", listener.local_addr().unwrap()),
        channel(),
    );
    std::thread::spawn(move || {
        let mut unanswered = Vec::new();
        for mut stream in listener.incoming().flatten() {
            let request = request(&stream);
            let is_faulty = request.contains(when) && times > 0;
            times -= usize::from(is_faulty);
            log.send(request.clone()).unwrap();
            let body = if request.starts_with("GET") {
                DATA
            } else {
                r#"{"head":{"vars":["g"]},"results":{"bindings":[]}}"#
            };
            let (status, length, body) = match is_faulty.then_some(fault) {
                None => (200, body.len(), body),
                Some(Fault::Status(status)) => (status, request.len(), &*request),
                Some(Fault::Cut) => (200, body.len(), body.split_inclusive('\n').next().unwrap()),
                Some(Fault::Silence) => {
                    unanswered.push(stream);
                    continue;
                }
            };
            let _ = write!(
                stream,
                "HTTP/1.1 {status} X\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}"
            );
        }
    });
    (address, requests)
}

fn run(
    when: &'static str,
    fault: Fault,
    times: usize,
    options: &str,
) -> (Run, impl Fn(&str) -> usize + use<>) {
    let (address, requests) = mock(when, fault, times);
    let folder = Folder::with(&[]);
    let mut command = folder
        .command(format!("materialize --ruleset rl --endpoint {address} {options}").trim_end());
    let run = command
        .env("OWLFULL_USER", "ann")
        .env("OWLFULL_PASSWORD", "sesame")
        .output()
        .unwrap()
        .into();
    let requests: Vec<String> = requests.try_iter().collect();
    (run, move |text: &str| {
        requests
            .iter()
            .filter(|request| request.contains(text))
            .count()
    })
}

#[test]
fn what_is_safe_to_repeat_is_retried() {
    for (when, fault) in [
        ("POST /store", Fault::Status(500)),
        ("GET /store", Fault::Cut),
        ("GET /store", Fault::Status(503)),
    ] {
        let (run, count) = run(when, fault, 1, "");
        assert!(
            run.code == 0 && run.stderr.contains("2 triples in, 1 derived"),
            "{}",
            run.stderr
        );
        assert_eq!([count(when), count("MOVE")], [2, 1]);
    }
}

#[test]
fn a_failed_upload_leaves_the_old_inferences() {
    let (run, count) = run("POST /store", Fault::Status(500), usize::MAX, "");
    assert!(
        run.code == 2 && run.stderr.contains("3 attempt(s): 500"),
        "{}",
        run.stderr
    );
    assert_eq!(
        [
            count("<urn:owlfull:inferred>"),
            count("DROP SILENT GRAPH <urn:owlfull:staging:")
        ],
        [0, 2]
    );
}

#[test]
fn a_move_a_refusal_and_a_redirect_are_not_retried() {
    for (when, status) in [("MOVE", 500), ("GET /store", 403), ("POST /store", 302)] {
        let (run, count) = run(when, Fault::Status(status), 1, "");
        assert_eq!((run.code, count(when)), (2, 1), "{}", run.stderr);
    }
}

#[test]
fn a_silent_server_is_given_up() {
    let (impatient, _) = run("", Fault::Silence, usize::MAX, "--request-timeout 0.05");
    assert!(
        impatient.code == 2 && impatient.stderr.contains("3 attempt(s)"),
        "{}",
        impatient.stderr
    );
    assert_eq!(
        run("", Fault::Silence, usize::MAX, "--timeout 0.3").0.code,
        3
    );
}

#[test]
fn credentials_are_sent_and_never_printed() {
    const ENCODED: &str = "YW5uOnNlc2FtZQ==";
    let (run, count) = run("", Fault::Status(401), 1, "");
    assert_eq!(count(&format!("Basic {ENCODED}")), 1);
    assert!(
        run.stderr.contains("Basic ***") && !run.stderr.contains(ENCODED),
        "{}",
        run.stderr
    );

    let (address, requests) = mock("", Fault::Cut, 0);
    let run = Folder::with(&[]).run(&format!(
        "materialize --endpoint {}",
        address.replace("//", "//ann:sesame@")
    ));
    assert!(
        run.code == 2 && !run.stderr.contains("sesame") && requests.try_recv().is_err(),
        "{}",
        run.stderr
    );
}

#[test]
fn a_graph_name_cannot_carry_an_update() {
    let (address, requests) = mock("", Fault::Cut, 0);
    let name = owlfull::oxrdf::NamedNode::new_unchecked("a:g> ; DROP ALL ; DROP GRAPH <a:g");
    let endpoint = owlfull::store::Endpoint::new(&address).unwrap();
    let result = owlfull::Reasoner::new(owlfull::Dataset::new())
        .graph(name)
        .materialize_endpoint(&endpoint, &Default::default());
    assert!(matches!(
        result,
        Err(owlfull::Error::Store(owlfull::store::StoreError::Refused(
            _
        )))
    ));
    assert!(requests.try_iter().all(|request| !request.contains("DROP")));
}
