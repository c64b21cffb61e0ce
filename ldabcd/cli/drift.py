"""``ldabcd drift``: what moved between a saved run's table and a later one."""

from __future__ import annotations

import json
from argparse import Namespace

import pandas as pd

from ldabcd.analysis.drift import Drift, share_texts, shift_sentences
from ldabcd.cli import terminal
from ldabcd.cli.inputs import open_new_rows, tell_of
from ldabcd.cli.output.as_json import records
from ldabcd.cli.output.as_text import print_texts
from ldabcd.errors import InputError
from ldabcd.export.labelled import score_rows
from ldabcd.run.new_rows import NewRows
from ldabcd.run.saved.file import read_run


def main(arguments: Namespace) -> int:
    run, is_sample = read_run(arguments.run), False
    if not (rows := open_new_rows(run, arguments)):
        from ldabcd.cli.in_parts import sample_new_rows

        sample = sample_new_rows(run, arguments)
        rows, is_sample = NewRows.of(run, sample.reading), not sample.is_whole
    scores, outside = score_rows(run, rows.table)
    drift = Drift(run, rows.table, scores.memberships, is_sample=is_sample)
    tell_of(rows, outside)
    moves, notes = None, drift.notes
    if arguments.identifier is not None:
        moves = drift.moves(arguments.identifier)
    elif drift.has_identifier:
        try:
            moves = drift.moves()
        except InputError as error:
            notes.append(str(error))
    (_print_json if arguments.json else _print)(drift, moves, notes)
    return terminal.DONE


def _print(drift: Drift, moves: pd.DataFrame | None, notes: list[str]) -> None:
    print_texts("Share of the rows", share_texts(drift))
    terminal.say()
    for sentence in (*shift_sentences(drift), *notes):
        terminal.say(sentence)
    if moves is not None:
        terminal.say()
        print_texts(str(moves.index.name), moves.map("{:,}".format))


def _print_json(drift: Drift, moves: pd.DataFrame | None, notes: list[str]) -> None:
    found = {
        "clusters": records(drift.shares),
        "columns": records(drift.columns) if drift.run.has_rows else None,
        "moves": None if moves is None else moves.to_dict("index"),
        "notes": notes,
    }
    print(json.dumps(found, allow_nan=False))
