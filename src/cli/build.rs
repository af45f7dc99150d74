//! The `build` command.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::Console;
use super::stages::StageFlags;
use crate::corpus::{ARCHIVE_URL, Addresses, Downloader, GIT_URL, Manifest, Sources, Unavailable};
use crate::dataset::{Collection, Dataset};
use crate::error::{Error, Result};
use crate::extract::ExtractOptions;
use crate::input::Limits;
use crate::pipeline::ingest::{self, Identity, Ingested, Job};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hyperbench build --out dataset\n  hyperbench build corpora/benchmark.toml --mirror mirror/ --only JOB --out dataset"
)]
pub(super) struct Args {
    /// The manifest [default: the project's own benchmark]
    manifest: Option<PathBuf>,
    /// The dataset's folder
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Read each repository from DIR/OWNER/NAME, and download nothing
    #[arg(long, value_name = "DIR")]
    mirror: Option<PathBuf>,
    /// Build only this collection; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Where downloads are kept [default: ~/.cache/hyperbench]
    #[arg(long, value_name = "DIR", env = "HYPERBENCH_CACHE")]
    cache: Option<PathBuf>,
    /// Use the cache, and download nothing
    #[arg(long, env = "HYPERBENCH_OFFLINE", value_parser = clap::builder::FalseyValueParser::new())]
    offline: bool,
    /// Where git finds a repository, with {repository} for its name [default: GitHub, unless --archive-url is given]
    #[arg(long, value_name = "URL", env = "HYPERBENCH_GIT_URL")]
    git_url: Option<String>,
    /// Where a repository's .tar.gz is found, for when git does not work
    #[arg(long, value_name = "URL", env = "HYPERBENCH_ARCHIVE_URL", default_value = ARCHIVE_URL)]
    archive_url: String,
    /// Keep the literals in the text of queries and problems
    #[arg(long)]
    keep_literals: bool,
    #[command(flatten)]
    stages: StageFlags,
    #[command(flatten)]
    limits: Limits,
}

fn default_cache() -> PathBuf {
    let home = std::env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".cache")));
    home.unwrap_or_else(|| ".cache".into()).join("hyperbench")
}

pub(super) fn run(args: Args, console: &Console) -> Result<()> {
    let manifest = Manifest::read(args.manifest.as_deref())?;
    if let Some(name) =
        args.only.iter().find(|name| !manifest.entries.iter().any(|entry| entry.name == **name))
    {
        return Err(Error::wrong_call(format!("the manifest has no collection `{name}`")));
    }
    if let Some(mirror) = args.mirror.as_ref().filter(|mirror| !mirror.is_dir()) {
        return Err(Error::new(format!("the mirror {} is no folder", mirror.display())));
    }
    let (mut dataset, stop) = (Dataset::create(&args.out)?, console.stop_on_interrupt());
    dataset.set(
        "literals",
        if args.keep_literals { "kept in some or all queries" } else { "masked" },
    )?;
    let git = args.git_url.as_deref().or((args.archive_url == ARCHIVE_URL).then_some(GIT_URL));
    let downloader = Downloader::new(
        Addresses { git, archive: &args.archive_url },
        args.offline,
        stop.clone(),
        console,
    );
    let mut sources = Sources::new(
        &manifest,
        args.mirror.as_deref(),
        args.cache.clone().unwrap_or_else(default_cache),
        downloader,
    );
    let (mut all, mut left_out): (Ingested, BTreeMap<String, Vec<&str>>) = Default::default();
    let chosen = manifest
        .entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| args.only.is_empty() || args.only.contains(&entry.name));
    for (position, entry) in chosen.take_while(|_| !console.is_interrupted()) {
        let files = match sources.of(entry) {
            Ok(files) => files,
            Err(unavailable) => {
                let why = match unavailable {
                    Unavailable::Absent(why) => why,
                    Unavailable::Refused(why) => {
                        console.fail();
                        why
                    }
                    Unavailable::Faulty(error) => {
                        console.error(format_args!("{}: {error}", entry.name));
                        "the source is not what the manifest says".to_owned()
                    }
                };
                if dataset.holds_collection(&entry.name)? {
                    console.say(format_args!(
                        "{} stays as an earlier build left it, since {why}",
                        entry.name
                    ));
                } else {
                    dataset.describe(
                        position,
                        &Collection { left_out: Some(why.clone()), ..entry.description() },
                    )?;
                    left_out.entry(why).or_default().push(&entry.name);
                }
                continue;
            }
        };
        files.unpinned.iter().for_each(|digest| {
            console.say(format_args!(
                "warning: {} is not pinned; add digest = \"{digest}\"",
                entry.name
            ))
        });
        let options = ExtractOptions {
            schema_files: files.schemas,
            dialect: entry.dialect()?,
            min_edges: entry.min_edges,
            keep_literals: args.keep_literals,
            threads: console.threads(),
            limits: args.limits,
            stop: Some(stop.clone()),
            ..ExtractOptions::default()
        };
        let job = Job {
            files: files.inputs,
            options: &options,
            identity: Identity::Member(&entry.name),
            class: entry.class.as_deref(),
            effort: args.stages.effort.steps(),
            prunes: true,
        };
        let ingested = ingest::run(&dataset, job, console)?;
        dataset.describe(position, &entry.description())?;
        all.files.extend(ingested.files);
        all.changes.unchanged += ingested.changes.unchanged;
    }
    let result = args.stages.finish(&mut dataset, &all, console);
    for (why, names) in left_out {
        let line = format!("left out, since {why}: {}", names.join(", "));
        if console.strict() || console.failed() { console.error(line) } else { console.say(line) }
    }
    result
}
