//! What holds for every tree of elements.

use ilo::internals::formats::document::TextFormat::{Html, Xml};
use ilo::internals::formats::document::data::{member, same};
use ilo::internals::value::{Map, Value};
use rand::RngExt;

use super::edit::{Generator, TEXTS, lost_lines};
use super::properties::{generator, load, rounds};
use crate::support::Folder;

pub const POM: &str = r#"<?xml version="1.0"?>
<!DOCTYPE project [<!ENTITY org "example.org">]>
<!-- A project. -->
<project xmlns="urn:pom" xmlns:x='urn:x'>
    <group>&org;</group>
    <version>1.2.3</version> <!-- bump me -->
    <empty/>
    <needs>
        <!-- Tests only. -->
        <need name="a"
              x:scope='test' />
        <need name="b"><note><![CDATA[1 < 2]]></note></need>
    </needs>
</project>
"#;

fn element(generator: &mut Generator, tags: &[&str], depth: usize) -> Value {
    let count = if depth < 3 { generator.random.random_range(0..3) } else { 0 };
    let kids: Vec<_> = (0..count).map(|_| element(generator, tags, depth + 1)).collect();
    let text: String = match count {
        0 => generator.pick(TEXTS).trim().to_owned(),
        _ => kids.iter().map(|kid| field(kid, "text").to_string()).collect(),
    };
    let attrs = (0..generator.random.random_range(0..3))
        .map(|_| (generator.pick(&["id", "data-x", "title"]).into(), generator.pick(TEXTS).into()));
    let attrs = attrs.collect::<Map>().into();
    let fields = [generator.pick(tags).into(), attrs, text.into(), kids.into()];
    ["tag", "attrs", "text", "kids"]
        .map(Value::from)
        .into_iter()
        .zip(fields)
        .collect::<Map>()
        .into()
}

fn field<'a>(element: &'a Value, name: &str) -> &'a Value {
    member(element, &name.into()).unwrap()
}

/// Changes one element, as a program would: the text of those above it goes stale. Gives a mark that
/// the saved text must have, and how many lines may be lost.
fn edit(generator: &mut Generator, target: &mut Value) -> (&'static str, usize) {
    let count = field(target, "kids").as_list().unwrap().len();
    let at = generator.random.random_range(0..count.max(1));
    let choice = generator.random.random_range(0..if count > 0 { 8 } else { 3 });
    let name = match choice {
        1 if count == 0 => "text",
        0 | 1 => "attrs",
        _ => "kids",
    };
    let part = target.field_entry(&name.into()).unwrap();
    match (name, choice) {
        ("attrs", _) => *part.field_entry(&"name".into()).unwrap() = "<mark>".into(),
        ("text", _) => *part = "<mark>".into(),
        (_, 2) if count == 0 => return ("", 0),
        (_, 2 | 3) => {
            let mut kids = part.take().into_items();
            let new = [("tag".into(), "new".into()), ("text".into(), "<mark>".into())];
            match choice {
                2 => kids.insert(at, new.into_iter().collect::<Map>().into()),
                _ => drop(kids.remove(at)),
            }
            *part = kids.into();
            return if choice == 2 { ("&lt;mark", 1) } else { ("", 6) };
        }
        _ => return edit(generator, &mut part.list_mut().unwrap().items_mut()[at]),
    }
    ("&lt;mark", 1)
}

#[test]
fn saved_elements_load_back_equal() {
    for seed in 0..rounds(100) {
        let value = element(&mut generator(Xml, seed), &["a", "x:b", "Item"], 0);
        assert!(same(&load(Xml, &Xml.write(&value).unwrap()), &value), "{value}");

        let value = element(&mut generator(Html, seed), &["div", "span", "em"], 0);
        let text = Html.write(&value).unwrap();
        let page = load(Html, &text);
        let body = &field(&page, "kids").as_list().unwrap()[1];
        assert!(same(&field(body, "kids").as_list().unwrap()[0], &value), "{text}");
        assert_eq!(Html.patch(&text, &page).unwrap(), text);
    }
}

#[test]
fn an_edit_of_xml_changes_only_its_own_lines() {
    for text in [POM.to_owned(), POM.replace('\n', "\r\n")] {
        assert_eq!(Xml.patch(&text, &load(Xml, &text)).unwrap(), text);
        for seed in 0..rounds(100) {
            let mut value = load(Xml, &text);
            let (mark, most) = edit(&mut generator(Xml, seed), &mut value);
            let new = Xml.patch(&text, &value).unwrap_or_else(|it| panic!("{seed}: {it:?}"));
            let is_marked = new.contains(mark) || new.contains("CDATA[<mark>]");
            assert!(is_marked && lost_lines(&text, &new).len() <= most, "{seed}:\n{new}");
        }
    }
}

#[test]
fn a_declared_encoding_is_obeyed_and_kept() {
    let xml = |text: &[u8]| [b"<?xml version='1.0' encoding='KOI8-R'?><a>", text, b"</a>"].concat();
    let folder = Folder::new();
    folder.write("a.xml", xml(b"\xC4\xC1")).write("a.html", b"<meta charset=shift_jis><p>\x93\xFA");
    let program = r#"x=load "a.xml";x.text+="я☃";save "a.xml" x;x.text+(load "a.html").text"#;
    assert_eq!(folder.prints(&[program]), "дая☃日");
    assert_eq!(std::fs::read(folder.path("a.xml")).unwrap(), xml(b"\xC4\xC1\xD1&#9731;"));
}
