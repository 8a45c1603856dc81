//! Answers requests: finds the method, and has those that change nothing.

use std::path::Path;
use std::sync::Arc;

use nudge_formats::rpc::reply::{Answer, Described, Length, Position, Real, answer, write_reply};
use nudge_formats::rpc::{self, Call, Code, Error, Message, Query, Request, SaveFormat};
use nudge_formats::write_whole;
use nudge_model::{Cause, Refusal};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Owner, stopping};
use crate::socket::{Client, MAX_CLIENTS, MAX_UNREAD_BYTES};
use crate::solve::{MAX_SOLVES, Waiting};

impl Owner {
    pub(crate) fn respond(&mut self, client: &Arc<Client>, message: Message) {
        match message {
            Message::Single(Request { id, call: Ok(Call::Solve(solve)) }) if !self.is_stopping => {
                self.start_solve(solve, Waiting { client: Arc::clone(client), id });
            }
            Message::Single(Request { id, call }) => {
                let is_swamped = self.replies.is_swamped(client);
                let answer = if is_swamped { Err(too_slow()) } else { self.answer(client, call) };
                self.replies.reply(client, id.as_deref(), &answer);
            }
            Message::Batch(requests) => self.respond_to_batch(client, requests),
        }
    }

    fn respond_to_batch(&mut self, client: &Arc<Client>, requests: Vec<Request>) {
        let mut line = Vec::new();
        for Request { id, call } in requests {
            let is_swamped = line.len() > MAX_UNREAD_BYTES || self.replies.is_swamped(client);
            let answer = if is_swamped { Err(too_slow()) } else { self.answer(client, call) };
            if let Some(id) = id {
                line.push(if line.is_empty() { b'[' } else { b',' });
                write_reply(&id, &answer, &mut line);
            }
        }
        if !line.is_empty() {
            line.extend(b"]\n");
            self.replies.hold(client, &line);
        }
    }

    fn answer(&mut self, client: &Arc<Client>, call: Result<Call, Error>) -> Answer {
        match call? {
            _ if self.is_stopping => Err(stopping()),
            Call::Change(change) => self.change(change),
            Call::Apply { lines, dry_run } => self.apply(lines, dry_run),
            Call::Undo { count, dry_run } => self.undo(count, dry_run),
            Call::Query(query) => self.query(query),
            Call::Check => self.check(),
            Call::Solve(_) => {
                Err(Error::new(Code::InvalidRequest, "`solve` cannot be part of a batch"))
            }
            Call::Status => answer(&self.status()),
            Call::Save { path, format } => self.save(&path, format),
            Call::Hello => answer(&self.hello()),
            Call::Subscribe => {
                if !self.subscribers.iter().any(|known| Arc::ptr_eq(known, client)) {
                    self.subscribers.push(Arc::clone(client));
                }
                answer(&json!({"seq": self.ledger.seq()}))
            }
            Call::Stop => {
                self.stop();
                answer(&json!({"seq": self.ledger.seq()}))
            }
        }
    }

    pub(crate) fn status(&self) -> Value {
        let (ledger, layout) = (&self.ledger, &self.ledger.layout);
        let watched = self.paths.watched.iter().zip(&self.watched).map(|(file, standing)| {
            standing.describe(&file.path, ledger.applied_lines(&file.key).len())
        });
        let mut status = json!({
            "layout": self.paths.layout.to_string_lossy(),
            "seq": ledger.seq(),
            "undoable": ledger.depth(),
            "cells": layout.len(),
            "moves": layout.bill().moves,
            "distance": Real(layout.frame().scale.to_file(layout.bill().distance)),
            "cost": Real(layout.bill().cost(layout.frame())),
            "ops_per_second": self.meter.ops_per_second(),
            "latency_us": self.meter.latency_us(),
            "effort": self.config.defaults.options.effort,
            "sync": self.config.durability.name(),
            "clients": self.clients.count(),
            "solves": self.solves.count(),
            "pid": std::process::id(),
            "watched": watched.collect::<Vec<_>>(),
        });
        if let Some(fault) = ledger.result_fault() {
            status["result_error"] = fault.into();
        }
        status
    }

    fn hello(&self) -> Value {
        let frame = self.ledger.layout.frame();
        let [x1, y1, x2, y2] = [frame.die.x1, frame.die.y1, frame.die.x2, frame.die.y2]
            .map(|edge| Length(edge, frame.scale));
        json!({
            "name": "nudge",
            "version": env!("CARGO_PKG_VERSION"),
            "protocol": rpc::VERSION,
            "methods": rpc::methods().collect::<Vec<_>>(),
            "limits": {
                "line_bytes": rpc::MAX_LINE_BYTES,
                "transaction_ops": rpc::MAX_TRANSACTION_OPS,
                "batch_requests": rpc::MAX_BATCH_REQUESTS,
                "apply_lines": rpc::MAX_APPLY_LINES,
                "unread_bytes": MAX_UNREAD_BYTES,
                "clients": MAX_CLIENTS,
                "solves": MAX_SOLVES,
            },
            "die": {"x1": x1, "y1": y1, "x2": x2, "y2": y2},
            "units_per_micron": frame.units_per_micron,
            "alpha": Real(frame.weights.alpha),
            "beta": Real(frame.weights.beta),
        })
    }

    fn query(&mut self, query: Query) -> Answer {
        #[derive(Serialize)]
        struct Window<'a> {
            seq: u64,
            cells: Vec<Described<'a>>,
        }

        let (seq, layout) = (self.ledger.seq(), &mut self.ledger.layout);
        let scale = layout.frame().scale;
        let found = match query {
            Query::Cell(name) => (layout.cell(&name))
                .map(|cell| {
                    answer(&json!({"seq": seq, "cell": Described::new(cell, layout.frame())}))
                })
                .ok_or_else(|| Refusal::of_cell(Cause::UnknownCell, &name, "is not in the layout")),
            Query::Window(window) => {
                let cells = layout.window(window).into_iter();
                let cells = cells.map(|cell| Described::new(cell, layout.frame())).collect();
                Ok(answer(&Window { seq, cells }))
            }
            Query::Free(form, wish) => (layout.nearest_free(&form, wish))
                .map(|at| answer(&json!({"seq": seq, "free": Position::new(at, scale)}))),
        };
        found.map_err(|refusal| self.refused(refusal))?
    }

    fn check(&self) -> Answer {
        let layout = &self.ledger.layout;
        layout.check().map_err(|fault| Error::new(Code::Illegal, fault))?;
        answer(&json!({"seq": self.ledger.seq(), "cells": layout.len(), "legal": true}))
    }

    fn save(&self, path: &Path, format: SaveFormat) -> Answer {
        let (path, design) = (self.paths.output(path)?, self.ledger.layout.design());
        let written = write_whole(&path, |out| match format {
            SaveFormat::Layout => self.source.write(&design, out),
            SaveFormat::Tcl => self.source.write_tcl(&design, out),
        });
        written.map_err(|error| Error::new(Code::Storage, error))?;
        let (seq, cells) = (self.ledger.seq(), design.cells.len());
        let mut saved = json!({"seq": seq, "path": path.to_string_lossy(), "cells": cells});
        if let Some((before, after)) = self.first_wirelength.zip(design.wirelength()) {
            saved["hpwl_before"] = json!(Real(design.scale.to_file(before)));
            saved["hpwl_after"] = json!(Real(design.scale.to_file(after)));
        }
        answer(&saved)
    }
}

fn too_slow() -> Error {
    let cause = format!("not done, as {} MiB of replies are unread", MAX_UNREAD_BYTES >> 20);
    Error::new(Code::TooSlow, cause)
}
