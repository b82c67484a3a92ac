//! `examples/short-links.ilo`

use super::{Httpd, Response};
use crate::support::Folder;

#[test]
fn the_link_shortener_counts_every_visit_and_remembers_after_a_restart() {
    let folder = Folder::new();
    let store = folder.path("links.db");
    let start = || {
        Httpd::new(
            include_str!("../../../examples/short-links.ilo"),
            &["--store", store.to_str().unwrap()],
        )
    };
    let server = start();
    let made = server.ask("POST", "/links", "https://example.com/a\n");
    assert_eq!((made.status, &*made.body), (201, r#"{"id":1}"#));
    assert_eq!(server.ask("POST", "/links", "nonsense").status, 400);
    assert_eq!([server.get("/2").status, server.get("/links").status], [404, 404]);
    let visitors: Vec<_> = (0..20).map(|_| server.begin("GET", "/1", "")).collect();
    for visit in visitors.into_iter().map(Response::from) {
        assert!(visit.status == 302 && visit.has("Location: https://example.com/a"), "{visit:?}");
    }
    server.log();
    assert_eq!(start().get("/1/info").body, r#"{"url":"https://example.com/a","visits":20}"#);
}
