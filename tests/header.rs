//! The committed header is the one that the source gives.

const GENERATED: &str = include_str!(concat!(env!("OUT_DIR"), "/yieldcut.h"));

#[test]
fn the_committed_header_is_current() {
    let committed = include_str!("../include/yieldcut.h");
    assert!(committed == GENERATED, "include/yieldcut.h is stale; run `make header`");
}
