"""The `vocabulary` command: the words and language models that sentences are recognised with."""

from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from emgvoice.app.profile import bank, language_resources, store
from emgvoice.app.profile.folder import locked
from emgvoice.app.profile.settings import change_settings, load_settings
from emgvoice.drivers.downloads import hub
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.models.lexicon.pronunciation import tokens

_DEFAULT = "default"  # given in place of a file, it removes the person's own


def vocabulary(args: Namespace) -> None:
    """Make the changes asked for, and print the words. All is read before anything is saved."""
    folder = args.profile
    store.read_index(folder)
    language = load_settings(folder).language
    words = text = model = None
    if _is_file(args.vocabulary):
        words = language_resources.read_vocabulary(Path(args.vocabulary), language)
    if _is_file(args.text):
        text = language_resources.read_sentences(Path(args.text))
        if not text:
            raise EmgvoiceError(
                "{path} holds no text.",
                values={"path": args.text, "default": _DEFAULT},
                cure="To do without, give '{default}'.",
            )
    if _is_file(args.language_model):
        model = language_resources.read_arpa(Path(args.language_model))
    rescorer = args.rescore and _rescorer(args.rescore, language)
    editing = args.add or args.remove
    with locked(folder) if editing else nullcontext():
        if editing:
            own = language_resources.load_resources(folder, rescoring=False, with_confirmed=False)
            old = words or own.entries
            words = bank.edited(old, args.add, args.remove, language, f"the vocabulary of {folder}")
            name = "The changed vocabulary"
            words = bank.checked(words, language, name, "word", language_resources.MOST_WORDS)
        if args.vocabulary or words:
            store.save_lines(folder, language_resources.VOCABULARY, words)
    if rescorer:
        change_settings(folder, rescore=rescorer)
    if args.text:
        store.save_lines(folder, language_resources.TEXT, text)
    if args.language_model:
        language_resources.save_language_model(folder, model)
    entries = language_resources.load_resources(folder, rescoring=False).entries
    print(*sorted(entries, key=tokens), sep="\n")


def _is_file(given: object) -> bool:
    return given is not None and str(given) != _DEFAULT


def _rescorer(name: str, language: str) -> str:
    if name == "none":
        return name
    if language != "en":
        raise EmgvoiceError(
            "The neural language models know only English.",
            terminal_cure="Give a language model with --language-model.",
        )
    from emgvoice.models.lm.neural.model import NeuralLanguageModel

    if name == "recommended":
        name = hub.RECOMMENDED_RESCORER
    folder = hub.download(name)
    NeuralLanguageModel(folder)
    return name if name in hub.RESCORERS else str(folder.resolve())
