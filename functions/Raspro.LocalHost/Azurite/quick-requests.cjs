// @ts-check
// Most of Azurite's time on a small request goes to work that is the same every time. This spares it that, and changes no answer.
"use strict";

const http = require("node:http");

/**
 * Express changes the prototype of every request and response, which makes each later use of them take V8's slow path.
 * Born with that prototype, they stay on the fast one.
 * @template {{ httpServer: http.Server }} Server
 * @param {() => Server} create Makes one of Azurite's servers.
 */
function createQuickServer(create) {
  class Request extends http.IncomingMessage {}
  class Response extends http.ServerResponse {}

  // Azurite passes no options of its own.
  const { createServer } = http;
  Object.assign(http, { createServer: () => createServer({ IncomingMessage: Request, ServerResponse: /** @type {any} */ (Response) }) });
  const server = create();
  Object.assign(http, { createServer });

  /** @type {any} */
  const [app] = server.httpServer.listeners("request");

  // Express parses the query string anew for each parameter that is asked for.
  app.set("query parser", rememberLast(app.get("query parser fn")));
  app.request = Object.setPrototypeOf(Request.prototype, app.request);
  app.response = Object.setPrototypeOf(Response.prototype, app.response);
  return server;
}

/**
 * Azurite compiles the URL template of every operation for every request. Call this before any of its modules is loaded.
 * @param {string} azurite The package's folder.
 */
function keepUrlTemplates(azurite) {
  const name = require.resolve("uri-templates", { paths: [azurite] });
  const compile = require(name);
  const compiled = new Map();
  const keep = (/** @type {string} */ template) => compiled.get(template) ?? compiled.set(template, compile(template)).get(template);
  Object.assign(/** @type {NodeJS.Module} */ (require.cache[name]), { exports: keep });
}

/** @param {(text: string | null) => object} parse */
function rememberLast(parse) {
  /** @type {{ text: string | null, parsed: object } | undefined} */
  let last;
  return (/** @type {string | null} */ text) => {
    last = last && last.text === text ? last : { text, parsed: parse(text) };
    return last.parsed;
  };
}

module.exports = { createQuickServer, keepUrlTemplates };
