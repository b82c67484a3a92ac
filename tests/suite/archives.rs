//! Compressed files and archives.

use std::fs;
use std::io::{Cursor, Write};

use ilo::internals::formats::packing::Compression::{Gzip, Zstd};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::support::Folder;

const MEMBERS: [(&str, &str); 4] =
    [("d/x.csv", "n\n2\n3\n"), ("./d.txt", "top"), ("d/e/empty", ""), ("../../up.txt", "out")];

fn zipped(members: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in members {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn tarred(members: &[(&str, &str)]) -> Vec<u8> {
    let mut tar = tar::Builder::new(Vec::new());
    for (name, text) in members {
        let mut header = tar::Header::new_ustar();
        // The crate's own setter refuses a name that leads out.
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_size(text.len() as u64);
        header.set_cksum();
        tar.append(&header, text.as_bytes()).unwrap();
    }
    tar.into_inner().unwrap()
}

fn archives() -> [Vec<u8>; 4] {
    let tar = tarred(&MEMBERS);
    [zipped(&MEMBERS), Gzip.compress(&tar).unwrap(), Zstd.compress(&tar).unwrap(), tar]
}

#[track_caller]
fn error(folder: &Folder, args: &[&str]) -> String {
    let ran = folder.ilo(args);
    assert_eq!(ran.status, Some(1), "{args:?}: {ran:?}");
    ran.err
}

#[test]
fn an_archive_reads_as_a_folder() {
    let script = r#"[walk "in/a",files "in/a/d",sum{_.n}rows "in/a/d/x.csv",fsize "in/a/d.txt",
read "in/a/up.txt",isdir "in/a/d/e",isfile "in/a/no",len readbytes "in/a/d/e/empty"]"#;
    let wanted = "[d, d.txt, d/e, d/e/empty, d/x.csv, up.txt]\n[in/a/d/e/empty, in/a/d/x.csv]\n\
                  5\n3\nout\ntrue\nfalse\n0";
    for archive in archives() {
        let folder = Folder::new();
        folder.write("in/a", archive);
        for flag in ["--no-hints", "--allow-read=in", "--allow-read=in/a"] {
            assert_eq!(folder.prints(&[flag, script]), wanted);
        }
        assert!(error(&folder, &["--allow-read=other", script]).contains("ILO-R022"));
    }
}

#[test]
fn a_members_name_never_reaches_the_file_system() {
    let folder = Folder::new();
    folder.write("a.zip", zipped(&MEMBERS));
    assert!(error(&folder, &[r#"cp "a.zip/d" "out""#]).contains("one by one"));
    error(&folder, &[r#"write "a.zip/new" "x""#]);
    folder.prints(&[r#"@n glob "a.zip" "*.txt"{cp "a.zip/{n}" "in/out/{n}"}"#]);
    assert_eq!(folder.prints(&[r#"files ".""#]), "a.zip\nin/out/d.txt\nin/out/up.txt");
}

#[test]
fn an_archive_that_is_replaced_is_read_again() {
    let folder = Folder::new();
    folder.write("a.zip", zipped(&[("x", "one")])).write("b.zip", zipped(&[("x", "two")]));
    let script = r#"a=read "a.zip/x";mv "b.zip" "a.zip";a+read "a.zip/x""#;
    assert_eq!(folder.prints(&[script]), "onetwo");
}

#[test]
fn writers_compress_by_extension() {
    for (extension, start) in [("gz", 0x1F), ("zst", 0x28)] {
        let script = r#"p="a.csv.{args[0]}";save p [{n:1}];wra p "2\n"
rs=load p;rs[0].n=5;save p rs;edit p{_+"3\n"};sum{_.n}rows p"#;
        let folder = Folder::new();
        assert_eq!(folder.prints(&[script, extension]), "10");
        assert_eq!(fs::read(folder.path(&format!("a.csv.{extension}"))).unwrap()[0], start);
    }
}

#[test]
fn damage_is_an_error_and_never_a_shorter_text() {
    let text: String = (0..400).map(|number| format!("line {}\n", number * 7919 % 1000)).collect();
    let member = [("x", text.as_str())];
    let files = [
        ("a", Gzip.compress(text.as_bytes()).unwrap()),
        ("a", Zstd.compress(text.as_bytes()).unwrap()),
        ("a/x", zipped(&member)),
        ("a/x", Gzip.compress(&tarred(&member)).unwrap()),
    ];
    for (path, whole) in files {
        let middle = whole.len() / 2;
        let mut flipped = whole.clone();
        flipped[middle] ^= 0x10;
        for damaged in [&whole[..middle], &flipped] {
            let folder = Folder::new();
            folder.write("a", damaged);
            for script in ["len read args[0]", "n=0;@l lines args[0]{n+=1};n"] {
                error(&folder, &[script, path]);
            }
        }
    }
}

#[test]
fn what_is_unpacked_counts_against_the_limit_on_memory() {
    let folder = Folder::new();
    folder.write("a.gz", Gzip.compress(&[b'x'; 1 << 20]).unwrap().repeat(200));
    for script in [r#"read "a.gz""#, r#"@l lines "a.gz"{l}"#, r#"rows "a.gz""#] {
        assert!(error(&folder, &["--max-memory=8M", script]).contains("ILO-R019"), "{script}");
    }
}

#[test]
fn a_member_that_claims_to_grow_like_a_bomb_is_refused_unread() {
    let mut zip = zipped(&[("x", "small")]);
    let entry = zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    zip[entry + 24..entry + 28].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    assert!(error(Folder::new().write("a", zip), &[r#"read "a/x""#]).contains("the limit"));
}

#[test]
fn a_binary_file_says_what_it_is() {
    let folder = Folder::new();
    folder.write("a.csv", zipped(&MEMBERS));
    assert!(error(&folder, &[r#"rows "a.csv""#]).contains("a zip archive"));
    assert!(error(&folder, &[r#"edit "a.csv"{_+"x"}"#]).contains("binary"));
    let ran = folder.ilo(&[r#"len read "a.csv">0"#]);
    assert!(ran.out == "true\n" && ran.err.contains("W111"), "{ran:?}");
}
