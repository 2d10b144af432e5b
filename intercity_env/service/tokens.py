"""Who may call. Only hashes are kept; a token is too long and random to be found from one."""

import datetime as dt
import hashlib
import secrets

from intercity_env.errors import InputError
from intercity_env.service.errors import NotFound
from intercity_env.service.models.operating import NewToken, Token, TokenRequest
from intercity_env.service.store import Store, set_setting


class Tokens:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._by_hash: dict[str, Token] = {}
        for digest, *values in store.read(
            "SELECT hash, id, role, channel, van, issued_at, is_revoked FROM tokens ORDER BY rowid"
        ):
            names = ("id", "role", "channel", "van", "issued_at", "is_revoked")
            self._by_hash[digest] = Token(**dict(zip(names, values, strict=True)))
        self._operator_hash = store.setting("operator_token_hash")
        self._operator = Token(id="operator", role="operator", issued_at=_now(), is_revoked=False)

    @property
    def has_operator(self) -> bool:
        return self._operator_hash is not None

    def set_operator(self, token: str) -> None:
        """The operator's earlier token stops working."""
        if not (token.isascii() and token.isprintable() and token and " " not in token):
            raise InputError("the operator's token must be printable ASCII, with no spaces")
        if _hash(token) != self._operator_hash:
            self._store.write([set_setting("operator_token_hash", _hash(token))])
            self._operator_hash = _hash(token)

    def holder(self, token: str) -> Token | None:
        digest = _hash(token)
        if secrets.compare_digest(digest, self._operator_hash or ""):
            return self._operator
        found = self._by_hash.get(digest)
        return None if found is None or found.is_revoked else found

    def issued(self) -> list[Token]:
        return list(self._by_hash.values())

    def issue(self, request: TokenRequest) -> NewToken:
        secret = new_token()
        token = Token(id=secrets.token_hex(6), issued_at=_now(), is_revoked=False, **dict(request))
        row = token.id, _hash(secret), token.role, token.channel, token.van, str(token.issued_at)
        self._store.write([("INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?, 0)", row)])
        self._by_hash[_hash(secret)] = token
        return NewToken(token=secret, **dict(token))

    def revoke(self, token_id: str) -> Token:
        for token in self._by_hash.values():
            if token.id == token_id:
                self._store.write([("UPDATE tokens SET is_revoked = 1 WHERE id = ?", [token_id])])
                token.is_revoked = True
                return token
        raise NotFound("There is no token with this id.", "id")


def new_token() -> str:
    return secrets.token_urlsafe(32)


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()


def _now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(microsecond=0)
