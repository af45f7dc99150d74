//! Standard output, standard error and progress bars, and what the exit status depends on.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::extract::sql::Evidence;
use crate::extract::{Accounts, ExtractOptions, Extracted, Extraction, Problem, Reader, Severity};
use crate::input::find;
use crate::text::{counted, printable};
use crate::threads::{cores, lock};

/// Problems of one cause that are printed before the rest are only counted.
const SHOWN_PER_CAUSE: u64 = 5;

/// The exit status after Ctrl-C, as shells give it.
pub(super) const INTERRUPTED: u8 = 130;

#[derive(clap::Args)]
#[command(next_help_heading = "Every command")]
pub(super) struct Flags {
    /// Threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// Print no progress, warnings or summary
    #[arg(long, short, global = true)]
    quiet: bool,
    /// Exit with 1 on any warning or skipped statement
    #[arg(long, global = true)]
    strict: bool,
}

pub(super) struct Console {
    flags: Flags,
    /// The script that started this, where the process is an interpreter.
    script: Option<std::path::PathBuf>,
    failed: AtomicBool,
    output_closed: AtomicBool,
    causes: Mutex<BTreeMap<(Severity, &'static str), u64>>,
    bar: Mutex<ProgressBar>,
    interrupted: OnceLock<Arc<AtomicBool>>,
}

impl Console {
    pub fn new(flags: Flags, script: Option<std::path::PathBuf>) -> Self {
        let bar = Mutex::new(ProgressBar::hidden());
        Self {
            flags,
            script,
            failed: false.into(),
            output_closed: false.into(),
            causes: Mutex::default(),
            bar,
            interrupted: OnceLock::new(),
        }
    }

    /// What starts the command again.
    pub fn program(&self) -> std::io::Result<std::path::PathBuf> {
        self.script.as_ref().map_or_else(std::env::current_exe, std::path::absolute)
    }

    pub fn threads(&self) -> usize {
        self.flags.threads.map_or_else(cores, usize::from)
    }

    pub fn given_threads(&self) -> Option<usize> {
        self.flags.threads.map(usize::from)
    }

    pub fn strict(&self) -> bool {
        self.flags.strict
    }

    /// Makes the exit status 1, and lets the command go on.
    pub fn fail(&self) {
        self.failed.store(true, Relaxed);
    }

    pub fn failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    /// From now on, Ctrl-C or SIGTERM sets the flag that this returns. A second one ends the process.
    pub fn stop_on_interrupt(&self) -> Arc<AtomicBool> {
        let install = || {
            let flag = Arc::new(AtomicBool::new(false));
            let own = flag.clone();
            // Without a handler the signal ends the process, which loses nothing that is stored.
            let _ = ctrlc::set_handler(move || {
                if own.swap(true, Relaxed) {
                    std::process::exit(INTERRUPTED.into())
                }
            });
            flag
        };
        self.interrupted.get_or_init(install).clone()
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.get().is_some_and(|flag| flag.load(Relaxed))
    }

    pub fn check_interrupt(&self) -> Result<()> {
        if self.is_interrupted() { Err(Error::new("interrupted")) } else { Ok(()) }
    }

    /// Whether the reader of standard output went away, as `head` does.
    pub fn output_closed(&self) -> bool {
        self.output_closed.load(Relaxed)
    }

    /// Standard output, buffered. Flush it to learn of a failure.
    pub fn out(&self) -> impl Write + Send + '_ {
        BufWriter::with_capacity(1 << 16, Output(self))
    }

    /// A line on standard error, unless `--quiet` is given.
    pub fn say(&self, line: impl Display) {
        if !self.flags.quiet {
            self.print(&line);
        }
    }

    /// An error on standard error, also under `--quiet`. It makes the exit status 1.
    pub fn error(&self, error: impl Display) {
        self.fail();
        self.print(&format_args!("error: {error}"));
    }

    fn print(&self, line: &dyn Display) {
        let line = printable(&line.to_string());
        // Nobody is left to tell if standard error is closed.
        lock(&self.bar).suspend(|| drop(writeln!(io::stderr(), "{line}")));
    }

    /// Prints a problem, or only counts it if many of its cause came before.
    pub fn problem(&self, problem: &Problem) {
        let seen = *lock(&self.causes)
            .entry((problem.severity, problem.cause))
            .and_modify(|count| *count += 1)
            .or_insert(1);
        if problem.severity == Severity::Fatal
            || (self.strict() && problem.severity > Severity::Skipped)
        {
            self.fail();
            self.print(problem);
        } else if seen <= SHOWN_PER_CAUSE {
            self.say(problem);
        }
    }

    /// A progress bar in place of the last one; hidden off a terminal.
    pub fn bar(&self, label: &str, total: u64, in_bytes: bool) -> ProgressBar {
        let amount = if in_bytes { "{bytes}/{total_bytes}" } else { "{human_pos}/{human_len}" };
        let template = format!("{{prefix:>10}} [{{bar:30}}] {amount} {{elapsed}} {{wide_msg}}");
        let style = ProgressStyle::with_template(&template).expect("the template is valid");
        let bar = if self.flags.quiet { ProgressBar::hidden() } else { ProgressBar::new(total) };
        let bar = bar.with_style(style.progress_chars("=> ")).with_prefix(label.to_owned());
        std::mem::replace(&mut *lock(&self.bar), bar.clone()).finish_and_clear();
        bar
    }

    /// The text beside the progress bar.
    pub fn status(&self, text: String) {
        lock(&self.bar).set_message(text);
    }

    pub fn clear_bar(&self) {
        lock(&self.bar).finish_and_clear();
    }

    pub fn each_hypergraph(
        &self,
        paths: &[PathBuf],
        options: &ExtractOptions,
        mut each: impl FnMut(Extracted) -> Result<()>,
    ) -> Result<()> {
        self.each_extraction(paths, options, &mut |extraction| {
            extraction.hypergraphs.into_iter().try_for_each(&mut each)
        })
    }

    /// Extracts `paths` and hands over what each file gives in order, with progress, problems and a summary.
    pub fn each_extraction(
        &self,
        paths: &[PathBuf],
        options: &ExtractOptions,
        each: &mut dyn FnMut(Extraction) -> Result<()>,
    ) -> Result<()> {
        let reader =
            Reader::new(find(paths), &ExtractOptions { streams: true, ..options.clone() })?;
        let bar = self.bar("reading", reader.files().iter().map(|file| file.bytes).sum(), true);
        let all = reader.everything();
        let mut accounts = Accounts::default();
        let mut evidence = Evidence::default();
        let mut hypergraphs = 0;
        let mut result = Ok(());
        reader.read_each(&all, &|bytes| bar.inc(bytes), &mut |_, batch| {
            let extraction = batch.extraction;
            accounts.add(&extraction.accounts);
            evidence.merge(&extraction.evidence);
            hypergraphs += extraction.hypergraphs.len() as u64;
            extraction.problems.iter().for_each(|problem| self.problem(problem));
            result = each(extraction);
            if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        bar.finish_and_clear();
        result?;
        let causes = lock(&self.causes).clone();
        if all.len() > 1 || hypergraphs != 1 || !causes.is_empty() {
            let read = format!(
                "{}, {}",
                counted(all.len() as u64, "file"),
                counted(accounts.statements, "statement")
            );
            let problems = counted(causes.values().sum::<u64>(), "problem");
            self.say(format_args!(
                "read {read}: {}, {problems}",
                counted(hypergraphs, "hypergraph")
            ));
        }
        if accounts.unreadable + accounts.unrecognised > 0 {
            self.say(format_args!("statements: {}", accounts.shares()));
        }
        if evidence.unused_views() > 0 {
            self.say(format_args!(
                "nothing uses {}; --views extracts such views",
                counted(evidence.unused_views(), "view")
            ));
        }
        for ((severity, cause), count) in causes {
            self.say(format_args!("{count:>8}  {}: {cause}", severity.name()));
        }
        if accounts.schema_would_help > 0 {
            self.say(format_args!(
                "a schema (--schema) would have helped {}",
                counted(accounts.schema_would_help, "statement")
            ));
        }
        Ok(())
    }
}

impl crate::progress::Progress for Console {
    fn note(&self, text: &str) {
        self.say(text);
    }

    fn stage(&self, name: &str, total: u64, in_bytes: bool) {
        self.bar(name, total, in_bytes);
    }

    fn status(&self, text: String) {
        Self::status(self, text);
    }

    fn advance(&self, amount: u64) {
        lock(&self.bar).inc(amount);
    }
}

impl crate::pipeline::Observer for Console {
    /// The closing summary groups the others.
    fn problem(&self, problem: &Problem) {
        if problem.severity == Severity::Fatal || self.strict() {
            Self::problem(self, problem);
        }
    }

    fn failure(&self, message: &str) {
        self.error(message);
    }
}

struct Output<'a>(&'a Console);

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = || io::stdout().write_all(bytes).and_then(|()| io::stdout().flush());
        let result = lock(&self.0.bar).suspend(write);
        if result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            self.0.output_closed.store(true, Relaxed);
        }
        result.map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
