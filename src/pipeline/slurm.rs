//! Submits the missing shards of a run as a Slurm job array, and their merge after them.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use super::shards::Run;
use crate::error::{At, Error, Result};
use crate::text::shell;

pub(crate) struct Request<'a> {
    /// The command that the jobs run.
    pub program: &'a Path,
    pub dataset: &'a Path,
    pub shards: usize,
    /// The flags of `analyze` that each shard gets.
    pub flags: Vec<String>,
    /// Options of sbatch for both jobs.
    pub options: Vec<String>,
    pub threads: usize,
}

pub(crate) struct Submitted {
    /// The array's job id and its shards, unless none was missing.
    pub array: Option<(String, Vec<usize>)>,
    /// Shards of earlier submissions that are still queued or running.
    pub under_way: Vec<usize>,
    /// `None` if an earlier one is still waiting for all the shards.
    pub merge: Option<String>,
}

pub(crate) fn submit(run: &Run, request: &Request<'_>) -> Result<Submitted> {
    let text = |path: &Path| {
        path.to_str().map(shell).ok_or_else(|| {
            Error::new(format!("{} is not UTF-8, so no job script can name it", path.display()))
        })
    };
    let (program, dataset) = (text(request.program)?, text(&request.dataset.canonicalize()?)?);
    let (folder, record) = (run.folder.canonicalize()?, run.folder.join("jobs.txt"));
    let earlier = std::fs::read_to_string(&record).unwrap_or_default();
    let queued = if earlier.is_empty() { Vec::new() } else { queue(&request.options)? };
    let ours: Vec<&(String, Option<usize>)> =
        queued.iter().filter(|(job, _)| earlier.lines().any(|known| known == job)).collect();
    let (under_way, missing): (Vec<usize>, Vec<usize>) = run
        .missing()
        .into_iter()
        .partition(|shard| ours.iter().any(|(_, task)| *task == Some(*shard)));
    let sbatch = |options: Vec<String>, command: String| -> Result<String> {
        let job = sbatch(
            &folder,
            &[options, request.options.clone()].concat(),
            &format!("#!/bin/sh\nexec {command}\n"),
        )?;
        let mut file =
            std::fs::File::options().create(true).append(true).open(&record).at(record.display())?;
        writeln!(file, "{job}").at(record.display())?;
        Ok(job)
    };
    let (mut waits_for, mut array): (Vec<String>, _) =
        (ours.iter().map(|(job, _)| job.clone()).collect(), None);
    if !missing.is_empty() {
        let flags: Vec<String> = request.flags.iter().map(|flag| shell(flag)).collect();
        let command = format!(
            "{program} analyze {dataset} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --threads {} {}",
            request.shards,
            request.threads,
            flags.join(" ")
        );
        let options = [
            "--job-name=hyperbench".to_owned(),
            format!("--array={}", ranges(&missing)),
            format!("--cpus-per-task={}", request.threads),
        ];
        let job = sbatch([&options[..], &["--output=shard-%a.out".to_owned()]].concat(), command)?;
        waits_for.push(job.clone());
        array = Some((job, missing));
    } else if ours.iter().any(|(_, task)| task.is_none()) {
        return Ok(Submitted { array, under_way, merge: None });
    }
    waits_for.dedup();
    // With `afterok`, one failed task would leave the merge waiting for ever.
    let dependency =
        (!waits_for.is_empty()).then(|| format!("--dependency=afterany:{}", waits_for.join(":")));
    let options = ["--job-name=hyperbench-merge", "--output=merge.out", "--chdir=.."]
        .map(str::to_owned)
        .into_iter()
        .chain(dependency);
    Ok(Submitted {
        array,
        under_way,
        merge: Some(sbatch(options.collect(), format!("{program} merge {dataset}"))?),
    })
}

/// `1-3,7`
pub(crate) fn ranges(numbers: &[usize]) -> String {
    let show = |run: &[usize]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(show).collect::<Vec<_>>().join(",")
}

fn output_of(command: &mut Command, input: &str) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = child.at(format!("cannot run {name}; --slurm needs Slurm's commands on the PATH, and --shard works without them"))?;
    // If it stops reading, its own message says why.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output().at(&name)?;
    if !output.status.success() {
        return Err(Error::new(format!(
            "{name} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Returns the job id.
fn sbatch(folder: &Path, options: &[String], script: &str) -> Result<String> {
    let output = output_of(
        Command::new("sbatch").arg("--parsable").args(options).current_dir(folder),
        script,
    )?;
    let id = output.split([';', ' ', '\n']).find(|word| word.parse::<u64>().is_ok());
    id.map(str::to_owned)
        .ok_or_else(|| Error::new(format!("sbatch gave no job id: {}", output.trim())))
}

/// The clusters that sbatch is told to use, by these options or by its environment.
fn clusters(options: &[String]) -> Option<String> {
    let mut chosen = std::env::var("SBATCH_CLUSTERS").ok();
    let mut words = options.iter().map(String::as_str);
    while let Some(word) = words.next() {
        let value = match word {
            "-M" | "--cluster" | "--clusters" => words.next(),
            _ => ["--clusters=", "--cluster=", "-M"]
                .iter()
                .find_map(|start| word.strip_prefix(start)),
        };
        chosen = value.map(str::to_owned).or(chosen);
    }
    chosen
}

/// Each job of the user in the queue, with its task if it is part of an array.
fn queue(options: &[String]) -> Result<Vec<(String, Option<usize>)>> {
    let mut command = Command::new("squeue");
    // Without --all, the jobs of hidden partitions are left out.
    command.args(["--me", "--all", "--noheader", "--array", "--format=%F %K"]);
    command.args(clusters(options).map(|clusters| format!("--clusters={clusters}")));
    // These are the user's filters for reading the queue by eye.
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_"))
    {
        command.env_remove(name);
    }
    let output = output_of(&mut command, "")?;
    let lines = output.lines().filter_map(|line| line.trim().split_once(' '));
    Ok(lines.map(|(job, task)| (job.to_owned(), task.parse().ok())).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_clusters_are_found_in_each_spelling() {
        for options in
            ["--clusters=a,b", "-Ma,b", "--qos=x -M a,b", "--clusters=c --clusters a,b --mem=1G"]
        {
            let options: Vec<String> = options.split(' ').map(str::to_owned).collect();
            assert_eq!(super::clusters(&options).as_deref(), Some("a,b"));
        }
    }
}
