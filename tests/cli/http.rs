//! The workbench on a free port, and a plain HTTP client for it.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use crate::support::*;

pub const MARKUP: &str = "<img src=x onerror=document.title=1>\"'&";

pub struct Server {
    _process: Running,
    pub address: String,
    pub scratch: Scratch,
}

pub struct Answer {
    pub status: u16,
    pub body: Vec<u8>,
}

impl Server {
    /// Its dataset has a triangle (1), a path (2), a clique with a name full of markup (3) and a grid (4).
    pub fn start(flags: &[&str]) -> Self {
        let scratch = Scratch::new();
        scratch
            .write("shop/q.sql", format!("{SCHEMA}{TRIANGLE};\n{PATH};"))
            .line("ingest shop --out d")
            .exits(0);
        let edges: Vec<_> = (0..5).flat_map(|a| (0..a).map(move |b| serde_json::json!({"name": MARKUP, "vertices": [format!("{a}{MARKUP}"), format!("{b}{MARKUP}")]}))).collect();
        scratch.write("odd.json", serde_json::json!({"name": MARKUP, "edges": edges}).to_string());
        scratch
            .run(&["ingest", "odd.json", "--collection", MARKUP, "--class", MARKUP, "--out", "d"])
            .exits(0);
        scratch.line("generate grid --rows 25 --out grids").exits(0);
        scratch.line("ingest grids --out d --timeout 0").exits(0);
        let mut process = Running(
            scratch
                .command(&[&["serve", "d", "--port", "0", "--quiet"], flags].concat())
                .stdout(Stdio::piped())
                .spawn()
                .unwrap(),
        );
        let url = BufReader::new(process.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { address: url["http://".len()..url.len() - 1].to_owned(), _process: process, scratch }
    }

    pub fn request(&self, start: &str, headers: &[&str], body: &[u8]) -> Answer {
        let mut stream = std::net::TcpStream::connect(&self.address).unwrap();
        let host = if headers.iter().any(|header| header.starts_with("Host")) {
            String::new()
        } else {
            format!("Host: {}\r\n", self.address)
        };
        let headers: String = headers.iter().flat_map(|header| [header, "\r\n"]).collect();
        write!(
            stream,
            "{start} HTTP/1.1\r\n{host}{headers}Connection: close\r\nContent-Length: {}\r\n\r\n",
            body.len()
        )
        .unwrap();
        stream.write_all(body).unwrap();
        let mut all = Vec::new();
        stream.read_to_end(&mut all).unwrap();
        let body = all.split_off(all.windows(4).position(|four| four == b"\r\n\r\n").unwrap() + 4);
        Answer { status: String::from_utf8_lossy(&all[9..12]).parse().unwrap(), body }
    }

    pub fn get(&self, path: &str) -> Answer {
        self.request(&format!("GET {path}"), &[], b"")
    }
}

impl Answer {
    #[track_caller]
    pub fn is(self, status: u16, text: &str) -> Self {
        assert!(
            self.status == status && self.text().contains(text),
            "{}: {}",
            self.status,
            self.text()
        );
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap()
    }
}
