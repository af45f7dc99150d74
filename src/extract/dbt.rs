//! A dbt project holds each model up to four times: raw, compiled, wrapped for running, and in the
//! manifest. One of them is read, the compiled one if it is there.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::input::{Content, InputFile};

pub(super) fn skip_repeats(files: &mut [InputFile]) {
    let mut places = files.iter().map(InputFile::location);
    let is_root = |place: &Path| place.file_name().is_some_and(|name| name == "dbt_project.yml");
    let mut roots: FxHashSet<PathBuf> = places
        .clone()
        .filter(|place| is_root(place))
        .filter_map(|place| Some(place.parent()?.to_owned()))
        .collect();
    let is_target = |folder: &&Path| folder.ends_with("target/compiled");
    if let Some(compiled) = places.find_map(|place| place.ancestors().find(is_target)) {
        roots.extend(compiled.ancestors().nth(2).map(Path::to_owned));
    }
    for root in roots {
        skip_within(&root, files);
    }
}

/// The path of a model within its package, given that of a file below `folder`.
fn model<'a>(place: &'a Path, folder: &Path) -> Option<&'a Path> {
    let mut parts = place.strip_prefix(folder).ok()?.components();
    parts.next()?;
    Some(parts.as_path())
}

fn skip_within(root: &Path, files: &mut [InputFile]) {
    let [compiled, run, packages] =
        ["target/compiled", "target/run", "dbt_packages"].map(|folder| root.join(folder));
    let models: FxHashSet<PathBuf> = files
        .iter()
        .filter_map(|file| Some(model(file.location(), &compiled)?.to_owned()))
        .collect();
    let is_model = |file: &InputFile| {
        file.location().starts_with(root)
            && file.location().extension().is_some_and(|ending| ending == "sql")
    };
    let has_models = files.iter().any(is_model);
    for file in files.iter_mut().filter(|file| file.location().starts_with(root)) {
        let place = file.location();
        let own = model(place, &run)
            .or_else(|| model(place, &packages))
            .or_else(|| place.strip_prefix(root).ok());
        let is_artifact = ["manifest.json", "run_results.json", "dbt.log"]
            .iter()
            .any(|name| place.ends_with(name));
        if own.is_some_and(|own| models.contains(own)) {
            file.content = Content::Skipped("its compiled form is read in its place".to_owned());
        } else if is_artifact && has_models {
            file.content = Content::Skipped("it repeats the models of its dbt project".to_owned());
        }
    }
}
