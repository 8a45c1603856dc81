//! Reads one line from a client: a request, or a batch of them.

use std::path::PathBuf;
use std::time::Duration;

use nudge_model::{Form, Kind, Limits, Name, Options, Point, Rect, Scale};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::change::{self, Change, read_change, read_form, read_limits};
use super::fields::{Field, Fields, invalid};
use super::{Code, Error};
use crate::error::excerpt;

const OTHER_METHODS: [&str; 10] =
    ["apply", "undo", "query", "check", "solve", "status", "save", "subscribe", "hello", "stop"];

/// The most lines in one `apply`.
pub const MAX_APPLY_LINES: usize = 100_000;
/// The most requests in one JSON-RPC batch.
pub const MAX_BATCH_REQUESTS: usize = 10_000;
/// How long a plugin may run, unless its request says otherwise.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(600);
/// The longest time limit or timeout. It keeps every deadline far from overflow.
const MAX_SECONDS: f64 = 1e7;

/// The name of every method.
pub fn methods() -> impl Iterator<Item = &'static str> {
    change::METHODS.into_iter().chain(OTHER_METHODS)
}

/// What holds for a request that does not say otherwise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Defaults {
    pub limits: Limits,
    pub options: Options,
}

#[derive(Debug)]
pub enum Message {
    Single(Request),
    Batch(Vec<Request>),
}

#[derive(Debug)]
pub struct Request {
    /// A notification has none, and gets no reply.
    pub id: Option<Box<RawValue>>,
    pub call: Result<Call, Error>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Call {
    Change(Change),
    /// Lines of an ops file, each a commit of its own.
    Apply {
        lines: Vec<String>,
        dry_run: bool,
    },
    Undo {
        count: usize,
        dry_run: bool,
    },
    Query(Query),
    Check,
    Solve(Solve),
    Status,
    Save {
        path: PathBuf,
        format: SaveFormat,
    },
    Subscribe,
    Hello,
    Stop,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Query {
    Cell(Name),
    Window(Rect),
    /// The free spot nearest to a point.
    Free(Form, Point),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SaveFormat {
    /// The whole layout, in the format that it was read from.
    #[default]
    Layout,
    /// The changes since loading, as a script for OpenROAD.
    Tcl,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Solve {
    /// A name or a path; the default is the stock solver.
    pub plugin: Option<String>,
    pub options: Options,
    /// When to kill the plugin.
    pub timeout: Duration,
    pub subject: Subject,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Layout {
        window: Option<Rect>,
        limits: Limits,
        dry_run: bool,
    },
    /// `flags` are those of the command for `kind`, such as `--parts=4`.
    Files {
        kind: Kind,
        inputs: Vec<PathBuf>,
        output: PathBuf,
        flags: Vec<String>,
    },
}

/// Never fails: a line that makes no sense is a request whose `call` is the error to send back.
pub fn read_message(line: &[u8], scale: Scale, defaults: Defaults) -> Message {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line).trim_ascii();
    if !line.starts_with(b"[") {
        return Message::Single(read_request(line, scale, defaults));
    }
    let error = match serde_json::from_slice::<Vec<&RawValue>>(line) {
        Err(error) => not_json(&error),
        Ok(items) if items.is_empty() => Error::new(Code::InvalidRequest, "the batch is empty"),
        Ok(items) if items.len() > MAX_BATCH_REQUESTS => {
            Error::new(Code::TooLarge, format!("a batch can hold {MAX_BATCH_REQUESTS} requests"))
        }
        Ok(items) => {
            let read = |item: &&RawValue| read_request(item.get().as_bytes(), scale, defaults);
            return Message::Batch(items.iter().map(read).collect());
        }
    };
    Message::Single(Request::unreadable(error))
}

impl Request {
    /// Stands for a request of which not even the id is known.
    pub fn unreadable(error: Error) -> Self {
        Self { id: Some(RawValue::NULL.to_owned()), call: Err(error) }
    }
}

fn read_request(json: &[u8], scale: Scale, defaults: Defaults) -> Request {
    let mut envelope: Fields = match serde_json::from_slice(json) {
        Ok(envelope) => envelope,
        Err(error) => return Request::unreadable(not_json(&error)),
    };
    let id = envelope.take_raw("id").map(RawValue::to_owned);
    if id.as_ref().is_some_and(|id| id.get().starts_with(['{', '[', 't', 'f'])) {
        let cause = "`id` must be a string or a number";
        return Request::unreadable(Error::new(Code::InvalidRequest, cause));
    }
    match open_envelope(envelope) {
        Ok((method, params)) => Request { id, call: read_call(&method, params, scale, defaults) },
        Err(error) if id.is_none() => Request::unreadable(error),
        Err(error) => Request { id, call: Err(error) },
    }
}

pub(super) fn not_json(error: &serde_json::Error) -> Error {
    if error.is_data() {
        return Error::new(Code::InvalidRequest, "a request must be a JSON object");
    }
    let cause = error.to_string();
    let cause = cause.split(" at line ").next().unwrap_or_default();
    Error::new(Code::ParseError, format!("not JSON: {cause}, at column {}", error.column()))
}

/// The method of a request, and its parameters.
pub(super) fn open_envelope(mut envelope: Fields<'_>) -> Result<(Name, Fields<'_>), Error> {
    envelope.take("id");
    let params = envelope.take("params");
    let method = (|| {
        if let Some(version) = envelope.take("jsonrpc")
            && version.name()? != "2.0"
        {
            return Err(version.must_be("\"2.0\""));
        }
        let method = envelope.need("method")?.name()?;
        envelope.finish().map(|()| method)
    })();
    let method = method.map_err(|error| Error::new(Code::InvalidRequest, error))?;
    // Client libraries send `[]` for no parameters.
    let params = params.filter(|params| !params.is_empty_list());
    Ok((method, params.map_or(Ok(Fields::default()), |params| params.parse("an object"))?))
}

fn read_call(
    method: &str,
    mut params: Fields,
    scale: Scale,
    defaults: Defaults,
) -> Result<Call, Error> {
    let call = match method {
        "apply" => {
            let lines = params.need("lines")?.items(MAX_APPLY_LINES)?;
            let lines = lines.map(|line| line.parse("a list of strings"));
            Call::Apply {
                lines: lines.collect::<Result<_, _>>()?,
                dry_run: params.flag("dry_run")?,
            }
        }
        "undo" => match params.maybe("count", Field::count)?.unwrap_or(1) {
            0 => return Err(invalid("`count` must be 1 or more")),
            count => Call::Undo { count, dry_run: params.flag("dry_run")? },
        },
        "query" => Call::Query(read_query(&mut params, scale)?),
        "check" => Call::Check,
        "solve" => Call::Solve(read_solve(&mut params, scale, defaults.options)?),
        "status" => Call::Status,
        "save" => Call::Save {
            path: params.need("path")?.parse("a path")?,
            format: (params.maybe("format", |format| format.parse("\"layout\" or \"tcl\""))?)
                .unwrap_or_default(),
        },
        "subscribe" => Call::Subscribe,
        "hello" => Call::Hello,
        "stop" => Call::Stop,
        _ if change::METHODS.contains(&method) => {
            Call::Change(read_change(method, &mut params, scale, defaults.limits)?)
        }
        _ => {
            let cause = format!("there is no method `{}`; `hello` lists them", excerpt(method));
            return Err(Error::new(Code::MethodNotFound, cause));
        }
    };
    params.finish().map(|()| call)
}

fn read_query(params: &mut Fields, scale: Scale) -> Result<Query, Error> {
    match (params.take("cell"), params.take("window"), params.take("free")) {
        (Some(cell), None, None) => Ok(Query::Cell(cell.name()?)),
        (None, Some(window), None) => Ok(Query::Window(read_window(window, scale)?)),
        (None, None, Some(free)) => {
            free.object(|free| Ok(Query::Free(read_form(free, scale)?, free.point(scale)?)))
        }
        _ => Err(invalid("give one of `cell`, `window` and `free`")),
    }
}

fn read_window(window: Field, scale: Scale) -> Result<Rect, Error> {
    let rect = window.object(|edges| {
        let mut edge = |key| edges.need(key)?.rounded(scale);
        Ok(Rect::new(edge("x1")?, edge("y1")?, edge("x2")?, edge("y2")?))
    })?;
    if rect.is_empty() { Err(window.must_be("a box with x1 < x2 and y1 < y2")) } else { Ok(rect) }
}

fn read_solve(params: &mut Fields, scale: Scale, defaults: Options) -> Result<Solve, Error> {
    let seconds = |field: Field| {
        let seconds = field.parse("").ok().filter(|seconds| (0.0..=MAX_SECONDS).contains(seconds));
        let what = || field.must_be(format_args!("from 0 to {MAX_SECONDS} seconds"));
        seconds.map(Duration::from_secs_f64).ok_or_else(what)
    };
    let effort = params.maybe("effort", |effort| effort.parse("fast, default or best"))?;
    let options = Options {
        effort: effort.unwrap_or(defaults.effort),
        seed: params.maybe("seed", |seed| seed.parse("a whole number"))?.unwrap_or(defaults.seed),
        threads: params.maybe("threads", Field::count)?.unwrap_or(defaults.threads),
        time_limit: params.maybe("time_limit", seconds)?.or(defaults.time_limit),
    };
    let timeout = params.maybe("timeout", seconds)?;
    let kind = params.maybe("kind", |kind| kind.parse("legalize, partition, floorplan or dies"))?;
    let subject = match kind.unwrap_or(Kind::Legalize) {
        Kind::Legalize => Subject::Layout {
            window: params.maybe("window", |window| read_window(window, scale))?,
            limits: read_limits(params, scale, Limits::default())?,
            dry_run: params.flag("dry_run")?,
        },
        kind => Subject::Files {
            kind,
            inputs: params.need("inputs")?.parse("a list of paths")?,
            output: params.need("output")?.parse("a path")?,
            flags: read_flags(kind, params)?,
        },
    };
    Ok(Solve {
        plugin: params.maybe("plugin", |plugin| plugin.parse("a name or a path"))?,
        timeout: timeout
            .unwrap_or(DEFAULT_TIMEOUT.saturating_add(options.time_limit.unwrap_or_default())),
        options,
        subject,
    })
}

/// The command checks the values.
fn read_flags(kind: Kind, params: &mut Fields) -> Result<Vec<String>, Error> {
    let keys: &[&str] = match kind {
        Kind::Partition => &["parts", "imbalance"],
        Kind::Floorplan => &["alpha", "objective", "dead_space"],
        Kind::Legalize | Kind::Dies => &[],
    };
    let flag = |key: &str, field: Field| {
        let number = |_| field.parse("a number").map(|number: f64| number.to_string());
        Ok(format!("--{}={}", key.replace('_', "-"), field.parse::<String>("").or_else(number)?))
    };
    keys.iter().filter_map(|key| params.take(key).map(|field| flag(key, field))).collect()
}
