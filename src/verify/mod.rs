//! The verification suite: studies, the paper's claims, and the report.

mod claims;
mod convergence;
mod findings;
mod flow;
pub(crate) mod published;
mod report;
mod runner;
mod study;

pub(crate) use findings::Record;
pub(crate) use report::Report;
pub(crate) use study::Study;

use crate::error::{Error, Result};
use crate::output::files;
use crate::run::Monitor;
use findings::{Findings, Provenance};
use runner::Runner;
use std::path::Path;

pub(crate) struct Request<'a> {
    pub studies: Vec<Study>,
    pub full: bool,
    pub out: &'a Path,
    pub threads: Option<usize>,
    pub backend: crate::Backend,
    /// As the report should give it.
    pub command: String,
}

/// Runs the studies. Each part is stored, and the report rewritten, as soon as it is done; then
/// `done` hears of it. The report also covers the parts that earlier runs left in the folder.
pub(crate) fn verify(
    request: &Request,
    monitor: &dyn Monitor,
    done: &mut dyn FnMut(&Record),
) -> Result<Report> {
    let mut runner = Runner::new(request.threads, request.backend, monitor);
    let wanted = || {
        request.studies.iter().flat_map(|study| study.parts.iter().enumerate().map(move |part| (study, part)))
    };
    let wanted = || wanted().filter(|(_, (_, part))| request.full || !part.full);
    let cases = wanted().map(|(study, (_, part))| runner.case(study, part)).collect::<Result<Vec<_>>>()?;
    let _claim = files::claim_folder(request.out)?;
    let replaced: Vec<_> = wanted().map(|(study, (_, part))| study.folder(part)).collect();
    let mut report = Report::load(request.out, &replaced)?;
    for ((study, (number, part)), case) in wanted().zip(&cases) {
        let mut findings = match runner.run(case, part) {
            Err(Error::Failed(why)) => Findings::breakdown(why),
            other => other?,
        };
        findings.check(study, part)?;
        let record =
            findings.store(request.out, study, number, Provenance::new(&request.command, &case.settings))?;
        done(&record);
        report.insert(record);
        report.write(request.out)?;
    }
    Ok(report)
}
