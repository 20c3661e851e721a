"""A small OpenID Connect provider on loopback: the authorisation code flow, with a link for each made-up account."""

import base64
import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import RSAKey

CLIENT_ID, CLIENT_SECRET = "rimecast-tests", "client-secret-81c4e07d"


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        issuer, address = self.server.issuer, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        if address.path == "/.well-known/openid-configuration":
            endpoints = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "jwks_uri": "/keys"}
            described = {"issuer": issuer, "id_token_signing_alg_values_supported": ["RS256"]}
            self._reply(described | {name: issuer + path for name, path in endpoints.items()})
        elif address.path == "/keys":
            self._reply({"keys": [self.server.key.as_dict(private=False)]})
        elif address.path == "/authorize":
            links = (f'<p><a href="{self._grant(account, query)}">{account}</a>' for account in self.server.accounts)
            self._reply("".join(links), kind="text/html")
        else:
            self._reply({}, 404)

    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        expected = "Basic " + base64.b64encode(f"{CLIENT_ID}:{CLIENT_SECRET}".encode()).decode()
        claims = self.server.grants.pop(form.get("code"), None)
        if claims is None or self.headers["Authorization"] != expected:
            self._reply({"error": "invalid_grant"}, 400)
            return
        token = jwt.encode({"alg": "RS256", "kid": "only"}, claims, self.server.key)
        self._reply({"access_token": "unused", "token_type": "Bearer", "id_token": token})

    def _grant(self, account, query):
        code, now = secrets.token_hex(), int(time.time())
        claims = {"iss": self.server.issuer, "sub": account, "aud": CLIENT_ID, "iat": now, "exp": now + 600}
        self.server.grants[code] = claims | {"nonce": query["nonce"]} | self.server.accounts[account]
        return f"{query['redirect_uri']}?{urlencode({'code': code, 'state': query['state']})}"

    def _reply(self, content, status=200, kind="application/json"):
        body = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *details):
        pass


@contextmanager
def providing(accounts):
    """Yield the metadata URL. `accounts` maps the text of each link to the claims that it signs in with."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.issuer = f"http://127.0.0.1:{server.server_port}"
        server.accounts, server.grants = accounts, {}
        server.key = RSAKey.generate_key(2048, {"kid": "only"})
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"{server.issuer}/.well-known/openid-configuration"
        finally:
            server.shutdown()
