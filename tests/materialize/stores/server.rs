//! A real Oxigraph server on loopback, from `pip install oxigraph`.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{Folder, assert_lubm_counts, lubm};

pub struct Server {
    process: Child,
    pub url: String,
}

impl Server {
    /// Serves the store `db` of the folder.
    pub fn start(folder: &Folder) -> Self {
        let address = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .to_string();
        let mut command = Command::new("oxigraph");
        command
            .args([
                "serve",
                "--union-default-graph",
                "--bind",
                &address,
                "--location",
            ])
            .arg(folder.path("db"));
        let server = Self {
            process: command.stderr(Stdio::null()).spawn().unwrap(),
            url: format!("http://{address}"),
        };
        let is_up = (0..600).any(|_| {
            std::thread::sleep(Duration::from_millis(50));
            TcpStream::connect(&address).is_ok()
        });
        assert!(is_up, "the server did not start");
        server
    }

    fn post(&self, kind: &str, text: &str) -> String {
        let request = ureq::post(format!("{}/{kind}", self.url))
            .header("Accept", "text/tab-separated-values");
        let request = request
            .config()
            .proxy(None)
            .build()
            .content_type(format!("application/sparql-{kind}"));
        request
            .send(format!("PREFIX : <http://example.org/> {text}"))
            .unwrap()
            .body_mut()
            .read_to_string()
            .unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

#[test]
#[ignore = "needs the oxigraph command"]
fn a_server_is_filled_and_kept_current() {
    let odd = r#""\" } ; DROP ALL ; #\n""#;
    let data = format!(
        ":s {{ :A rdfs:subClassOf :B . :p rdfs:subPropertyOf :q }} :x a :A ; :p {odd} . [] a :A ."
    );
    let folder = Folder::with(&[("in.trig", &data)]);
    let server = Server::start(&folder);
    let run = |files: &str| {
        folder.run(&format!(
            "materialize {files}--endpoint {} --graph http://example.org/g?a&b",
            server.url
        ))
    };
    let inferred = || {
        server.post(
            "query",
            "SELECT ?o { GRAPH <http://example.org/g?a&b> { ?s ?p ?o } } ORDER BY ?o",
        )
    };

    let first = run("in.trig ");
    assert!(
        first.code == 0 && first.stderr.contains("1 inference(s) mention a blank node"),
        "{}",
        first.stderr
    );
    assert_eq!(inferred(), format!("?o\n<http://example.org/B>\n{odd}\n"));
    for (gone, left) in [
        (":x a ?o", format!("?o\n{odd}\n")),
        (":x :p ?o", "?o\n".into()),
    ] {
        server.post("update", &format!("DELETE WHERE {{ {gone} }}"));
        assert_eq!((run("").code, inferred()), (0, left));
    }
    let graphs = server.post(
        "query",
        "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g",
    );
    assert_eq!(graphs, "?g\n<http://example.org/s>\n<urn:owlfull:graphs>\n");
    assert_eq!(
        folder
            .run(&format!(
                "materialize --endpoint {}/store --graph http://example.org/s",
                server.url
            ))
            .code,
        2
    );
}

#[test]
#[ignore = "needs the oxigraph command and the workloads of ../shared"]
fn the_lubm_queries_give_their_published_counts() {
    let folder = lubm();
    let server = Server::start(&folder);
    assert_eq!(
        folder
            .run(&format!(
                "materialize lubm1.nt.zst --endpoint {}",
                server.url
            ))
            .lines(),
        [""; 0]
    );
    assert_lubm_counts(|sparql| server.post("query", sparql));
}
