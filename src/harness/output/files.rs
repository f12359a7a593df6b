//! Writing that never leaves half a file.

use crate::harness::error::{Error, Result};
use serde::{Serialize, de::DeserializeOwned};
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

/// Writes beside `path`, syncs, and renames. The temporary name is fixed, so what a killed
/// process left is reused. Only a file of ours is replaced.
pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    super::ours::check(path)?;
    let partial =
        path.with_file_name(format!(".{}.partial", path.file_name().unwrap_or_default().to_string_lossy()));
    let attempt = || {
        fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        let mut file = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
        fill(&mut file)?;
        file.into_inner()?.sync_all()?;
        fs::rename(&partial, path)
    };
    attempt().map_err(|source| {
        fs::remove_file(&partial).ok();
        Error::Write { path: path.into(), source }
    })
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    write_with(path, |file| file.write_all(text.as_bytes()))
}

/// Removes a file, if it is ours.
pub(crate) fn remove(path: &Path) -> Result<()> {
    if super::ours::is_ours(path) {
        fs::remove_file(path).map_err(|source| Error::Write { path: path.into(), source })?;
    }
    Ok(())
}

/// What lies in a folder, in order; nothing if it cannot be read.
pub(crate) fn list(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

pub(crate) fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("our types have string keys") + "\n"
}

/// Reads a JSON file whose `format_version` is at most `newest`.
pub(crate) fn read_versioned<T: DeserializeOwned>(path: &Path, newest: u32) -> Result<T> {
    let text = fs::read_to_string(path).map_err(|e| Error::in_file(path, e))?;
    let damaged = |e| Error::in_file(path, format!("the file is damaged: {e}"));
    let value: serde_json::Value =
        serde_json::from_str(text.trim_start_matches('\u{feff}')).map_err(damaged)?;
    match value["format_version"].as_u64() {
        Some(version) if version > newest.into() => Err(Error::in_file(
            path,
            format!("format version {version} needs a newer rcd; this one reads up to {newest}"),
        )),
        _ => serde_json::from_value(value).map_err(damaged),
    }
}

/// Reads numbers from here and there in a file. A short skip keeps the buffer.
pub(crate) struct Numbers<R> {
    reader: BufReader<R>,
    /// The position in bytes, from the first number.
    at: u64,
}

impl<R: Read + Seek> Numbers<R> {
    /// The numbers begin so many bytes into the file.
    pub fn new(mut reader: BufReader<R>, start: u64) -> io::Result<Self> {
        reader.seek(io::SeekFrom::Start(start)).map(|_| Self { reader, at: 0 })
    }

    /// Moves to so many bytes after their beginning.
    pub fn seek(&mut self, to: u64) -> io::Result<()> {
        self.reader.seek_relative(to as i64 - std::mem::replace(&mut self.at, to) as i64)
    }

    pub fn next<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.at += N as u64;
        self.reader.read_exact(&mut bytes).map(|()| bytes)
    }
}

/// Keeps other `rcd` processes out of a folder, where the file system has locks.
pub(crate) struct FolderLock(#[allow(dead_code, reason = "held for its lock")] Option<File>);

/// Creates the folder, and refuses it if it cannot be written or is in use.
pub(crate) fn claim_folder(folder: &Path) -> Result<FolderLock> {
    let refuse = |e: io::Error| Error::in_file(folder, format!("cannot write to this folder: {e}"));
    fs::create_dir_all(folder).map_err(refuse)?;
    let lock = File::open(folder).ok();
    if let Some(Err(fs::TryLockError::WouldBlock)) = lock.as_ref().map(File::try_lock) {
        return Err(Error::in_file(folder, "another rcd process is writing to this folder"));
    }
    let probe = folder.join(".probe.partial");
    let written = fs::write(&probe, "probe");
    written.and(fs::remove_file(&probe)).map_err(refuse)?;
    Ok(FolderLock(lock))
}
