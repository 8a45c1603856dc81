//! Drives a headless Chromium through the DevTools protocol, over a pair of pipes.

use std::env;
use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(90);

pub(crate) struct Browser {
    process: Child,
    replies: Receiver<io::Result<Vec<u8>>>,
    session: Option<Value>,
    calls: u64,
    _profile: TempDir,
}

impl Browser {
    /// Starts the browser that `CHROMIUM` names, or one on the `PATH`. With none, says what is
    /// skipped, or fails if this is CI.
    pub(crate) fn start(purpose: &str) -> Option<Self> {
        let usual = ["chromium", "chromium-browser", "google-chrome"].map(String::from);
        let names = env::var("CHROMIUM").map_or(usual.into(), |name| vec![name]);
        let runs = |name: &String| {
            Command::new(name).arg("--version").output().is_ok_and(|it| it.status.success())
        };
        let Some(program) = names.into_iter().find(runs) else {
            assert!(env::var("CI").as_deref() != Ok("true"), "CI needs Chromium to test {purpose}");
            let notice = format!("SKIPPED for want of Chromium: the browser test of {purpose}\n");
            // Unlike `eprintln!`, this is not hidden when the test passes.
            io::stderr().write_all(notice.as_bytes()).unwrap();
            return None;
        };
        let profile = tempfile::tempdir().unwrap();
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh", &program])
            .args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"])
            .args(["--remote-debugging-pipe", "--window-size=1200,800", "--no-first-run"])
            .args([
                "--disable-background-networking",
                "--disable-component-update",
                "--no-proxy-server",
            ])
            .arg("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (pipe, (sender, replies)) = (process.stdout.take().unwrap(), mpsc::channel());
        thread::spawn(move || BufReader::new(pipe).split(0).try_for_each(|it| sender.send(it)));
        let mut browser = Self { process, replies, session: None, calls: 0, _profile: profile };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attach = json!({"targetId": tab["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        browser.call("Page.bringToFront", json!({}));
        browser.call("Runtime.enable", json!({}));
        Some(browser)
    }

    pub(crate) fn open(&mut self, url: &str) {
        self.call("Page.navigate", json!({"url": url}));
        self.wait_until(&format!(
            "location.href === {} && document.querySelector('.pane') !== null",
            json!(url)
        ));
    }

    pub(crate) fn eval(&mut self, script: &str) -> Value {
        let request = json!({"expression": script, "returnByValue": true, "awaitPromise": true});
        self.call("Runtime.evaluate", request)["result"]["value"].take()
    }

    pub(crate) fn wait_until(&mut self, condition: &str) {
        let started = Instant::now();
        while self.eval(condition) != true {
            let late = started.elapsed() > PATIENCE;
            assert!(!late, "never true: {condition}\n{}", self.eval("document.body.innerText"));
            thread::sleep(Duration::from_millis(50));
        }
    }

    /// Waits for the element with this id to show `text`.
    pub(crate) fn sees(&mut self, id: &str, text: &str) {
        let element = format!("document.getElementById('{id}')");
        self.wait_until(&format!(
            "!{element}.hidden && {element}.textContent.includes({})",
            json!(text)
        ));
    }

    /// Replaces what is in the search box, and presses Enter.
    pub(crate) fn search(&mut self, text: &str) {
        self.eval("{ const box = document.getElementById('search'); box.focus(); box.select(); }");
        self.call("Input.insertText", json!({"text": text}));
        self.press("search", "Enter", 13);
    }

    pub(crate) fn press(&mut self, id: &str, key: &str, code: u8) {
        self.eval(&format!("document.getElementById('{id}').focus()"));
        for kind in ["rawKeyDown", "keyUp"] {
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": kind, "key": key, "windowsVirtualKeyCode": code}),
            );
        }
    }

    /// Sends a mouse event, some pixels right of the middle of the first pane.
    pub(crate) fn mouse(&mut self, right: f64, mut event: Value) {
        let pane = self.eval("document.querySelector('.pane').getBoundingClientRect().toJSON()");
        let middle = |low: &str, high: &str| {
            pane[low].as_f64().unwrap().midpoint(pane[high].as_f64().unwrap())
        };
        (event["x"], event["y"]) =
            ((middle("left", "right") + right).into(), middle("top", "bottom").into());
        self.call("Input.dispatchMouseEvent", event);
    }

    /// Waits for this red, green and blue by the middle of the first pane, clear of names and arrows.
    pub(crate) fn sees_in_the_middle(&mut self, colour: &str) {
        self.wait_until(&format!(
            "{{ const canvas = document.querySelector('.pane canvas');
                const pixel = canvas.getContext('2d').getImageData(canvas.width / 2 + 12, canvas.height / 2 + 12, 1, 1);
                pixel.data.slice(0, 3).join() === '{colour}' }}"
        ));
    }

    /// Any error that the page throws meanwhile fails the test.
    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.process.stdin.as_ref().unwrap().write_all(format!("{request}\0").as_bytes()).unwrap();
        loop {
            let bytes = self
                .replies
                .recv_timeout(PATIENCE)
                .unwrap_or_else(|_| panic!("no reply to {request}"));
            let mut reply: Value = serde_json::from_slice(&bytes.unwrap()).unwrap();
            assert_ne!(reply["method"], "Runtime.exceptionThrown", "{reply}");
            if reply["id"] == self.calls {
                return reply["result"].take();
            }
        }
    }
}

impl Drop for Browser {
    /// It quits when its pipe closes, which waiting does.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}
