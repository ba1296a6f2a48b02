//! Which Z3 these tests ran on.

/// `scripts/test z3` swaps the library through the loader, which would fall back in silence.
#[test]
fn the_library_is_the_one_that_was_meant() {
    let loaded = z3::full_version().trim_start_matches("Z3 ");
    let numbers = |version: &str| -> Vec<u32> {
        version.split(['.', ' ']).map_while(|number| number.parse().ok()).collect()
    };
    assert!(numbers(loaded) >= numbers("4.8.12"), "{loaded}");
    if let Ok(meant) = std::env::var("PITPN_TEST_Z3_VERSION") {
        assert_eq!(numbers(loaded), numbers(&meant));
    }
}
