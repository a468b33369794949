//! Replaces a file so that, whenever the process or the machine stops, the old or the new one is whole.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::{is_missing, require_plain_file};

/// How many saves to one path may be under way at once.
const DRAFTS: usize = 64;
/// The longest chain of symbolic links, as on Linux. A longer one is taken for a loop.
const LINKS: usize = 40;

/// Has `write` fill a draft beside `path`, and renames the draft once it is on the disk.
pub fn replace(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let path = behind_links(path)?;
    let old = replaceable(&path)?;
    let (draft_path, draft) = claim_draft(&path)?;
    let commit = || {
        draft.set_len(0)?;
        if let Some(old) = old {
            // Some file systems have no permissions to keep.
            let _ = draft.set_permissions(old.permissions());
        }
        write(&draft)?;
        draft.sync_all()?;
        fs::rename(&draft_path, &path)
    };
    commit().inspect_err(|_| drop(fs::remove_file(&draft_path)))?;
    // This makes the rename survive a power cut. Where a folder cannot be synced, either file is still whole.
    let _ = path.parent().map(|folder| File::open(folder)?.sync_all());
    Ok(())
}

/// Where `path` leads, even if nothing is there yet, so that a symbolic link keeps pointing at the checkpoint.
fn behind_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=LINKS {
        let Ok(target) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(target);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// The file at `path`, if there is one. A rename asks only the folder's permissions, so this asks the file's.
fn replaceable(path: &Path) -> io::Result<Option<fs::Metadata>> {
    let old = match fs::metadata(path) {
        Err(cause) if is_missing(&cause) => return Ok(None),
        found => found?,
    };
    require_plain_file(&old)?;
    // The mode stops a superuser too, and opening finds the file that only its owner may write.
    let denied = |cause: io::Error| cause.kind() == io::ErrorKind::PermissionDenied;
    if old.permissions().readonly() || File::options().write(true).open(path).is_err_and(denied) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    Ok(Some(old))
}

/// Drafts have fixed names, so that the next save reuses the one that a killed process left, and kills
/// cannot fill the disk. A lock, which dies with its process, keeps two live saves apart.
fn claim_draft(path: &Path) -> io::Result<(PathBuf, File)> {
    for number in 0..DRAFTS {
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".bundle-draft{number}"));
        if fs::symlink_metadata(&name).is_ok_and(|found| !found.is_file() || found.permissions().readonly()) {
            continue;
        }
        let draft = File::options().write(true).create(true).truncate(false).open(&name)?;
        // Any other error is a file system without locks, where saving must work all the same.
        let busy = matches!(draft.try_lock(), Err(TryLockError::WouldBlock));
        if !busy && is_still_named(&draft, name.as_ref())? {
            return Ok((name.into(), draft));
        }
    }
    Err(io::Error::other("too many saves to this path are under way"))
}

/// Between opening and locking, another save may have turned this very file into the checkpoint.
#[cfg(unix)]
fn is_still_named(file: &File, name: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let inode = file.metadata()?.ino();
    Ok(fs::symlink_metadata(name).is_ok_and(|named| named.ino() == inode))
}

#[cfg(not(unix))]
fn is_still_named(_: &File, name: &Path) -> io::Result<bool> {
    name.try_exists()
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn entries(folder: &Path) -> usize {
        fs::read_dir(folder).unwrap().count()
    }

    #[test]
    fn a_full_disk_leaves_the_old_file_and_no_draft() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run");
        fs::write(&path, "old").unwrap();
        let full = |mut file: &File| file.write_all(b"ne").and(Err(io::ErrorKind::StorageFull.into()));
        assert_eq!(replace(&path, full).unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!((fs::read(&path).unwrap(), entries(folder.path())), (b"old".to_vec(), 1));
    }

    #[test]
    fn an_abandoned_draft_is_reused_and_a_live_one_is_not() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run");
        fs::write(folder.path().join("run.bundle-draft0"), "left by a killed process").unwrap();
        replace(&path, |mut outer| {
            outer.write_all(b"out")?;
            replace(&path, |mut inner| inner.write_all(b"the inner one"))?;
            assert_eq!(fs::read(&path)?, b"the inner one");
            outer.write_all(b"er")
        })
        .unwrap();
        assert_eq!((fs::read(&path).unwrap(), entries(folder.path())), (b"outer".to_vec(), 1));
    }

    #[cfg(unix)]
    #[test]
    fn links_and_permissions_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (path, link) = (folder.path().join("run"), folder.path().join("link"));
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, fs::Permissions::from_mode(0o600)).unwrap();
        symlink(&path, &link).unwrap();
        replace(&link, |mut file| file.write_all(b"new")).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o600);
        assert!(replace(folder.path(), |_| Ok(())).unwrap_err().to_string().contains("not a file"));
    }

    #[cfg(unix)]
    #[test]
    fn links_are_followed_to_a_file_that_is_not_there_yet() {
        use std::os::unix::fs::symlink;
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        fs::create_dir(at("scratch")).unwrap();
        let links = [("link", "scratch/next"), ("scratch/next", "run"), ("loop", "loop"), ("lost", "no/run")];
        for (link, target) in links {
            symlink(target, at(link)).unwrap();
        }
        replace(&at("link"), |mut file| file.write_all(b"new")).unwrap();
        assert_eq!(fs::read(at("scratch/run")).unwrap(), b"new");
        assert!(replace(&at("loop"), |_| Ok(())).is_err() && replace(&at("lost"), |_| Ok(())).is_err());
        assert!(links.iter().all(|(link, _)| at(link).is_symlink()));
    }

    #[test]
    fn a_read_only_file_is_not_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("run");
        fs::write(&path, "old").unwrap();
        let mut permissions = fs::metadata(&path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&path, permissions).unwrap();
        let refusal = replace(&path, |mut file| file.write_all(b"new")).unwrap_err();
        assert!(refusal.to_string().contains("read-only"));
        assert_eq!((fs::read(&path).unwrap(), entries(folder.path())), (b"old".to_vec(), 1));
    }
}
