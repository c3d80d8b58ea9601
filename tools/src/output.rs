//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use tempfile::TempPath;

/// Streams into a hidden file beside its target, which takes the target's place on
/// [`finish`](Self::finish). If it is dropped first, the target stays as it was. A target that is a
/// device or a pipe is written directly.
#[derive(Debug)]
pub struct OutputFile {
    writer: BufWriter<File>,
    pending: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    /// Begins a file, and makes its folder if that is missing.
    pub fn create(path: &Path) -> io::Result<Self> {
        if fs::metadata(path).is_ok_and(|target| !target.is_file()) {
            return Ok(Self {
                writer: BufWriter::new(File::create(path)?),
                pending: None,
            });
        }
        // Following links replaces the file that a link names, and not the link.
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = target.parent().unwrap_or(&target);
        fs::create_dir_all(folder)?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".slotbar-")
            .permissions(fs::Permissions::from_mode(0o666))
            .tempfile_in(folder)?
            .into_parts();
        Ok(Self {
            writer: BufWriter::new(file),
            pending: Some((temporary, target)),
        })
    }

    /// Puts the file in place.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()?;
        match self.pending {
            Some((temporary, target)) => Ok(temporary.persist(target)?),
            None => Ok(()),
        }
    }

    /// Writes a whole file at once.
    pub fn save(path: &Path, contents: impl AsRef<[u8]>) -> io::Result<()> {
        let mut file = Self::create(path)?;
        file.write_all(contents.as_ref())?;
        file.finish()
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_file_leaves_the_old_one_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.txt");
        OutputFile::save(&path, "old").unwrap();
        let mut file = OutputFile::create(&path).unwrap();
        file.write_all(&[b'x'; 100_000]).unwrap();
        drop(file);
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
