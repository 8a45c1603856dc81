//! Measures a saved page in headless Chromium: the time to its first picture, and the frames a
//! second while it is dragged.
//!
//! `cargo run -p nudge --example page_speed PAGE.html`

#[path = "../tests/view/browser.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod browser;

use std::path::Path;
use std::time::Instant;

use serde_json::json;

const FRAMES: u32 = 120;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let page = std::env::args().nth(1).ok_or("usage: page_speed PAGE.html")?;
    let url = format!("file://{}", Path::new(&page).canonicalize()?.display());
    let mut browser = browser::Browser::start("a page's speed").ok_or("no browser")?;

    let started = Instant::now();
    browser.open(&url);
    browser.wait_until("document.getElementById('legend').childElementCount > 0");
    println!("first picture    {:.2} s", started.elapsed().as_secs_f64());

    let drag = |kind| json!({"type": kind, "button": "left", "buttons": 1, "clickCount": 1});
    browser.mouse(0.0, drag("mousePressed"));
    let started = Instant::now();
    // The browser answers a move only with the frame that shows it.
    (1..=FRAMES).for_each(|frame| browser.mouse(frame.into(), drag("mouseMoved")));
    println!("frames a second  {:.0}", f64::from(FRAMES) / started.elapsed().as_secs_f64());
    Ok(())
}
