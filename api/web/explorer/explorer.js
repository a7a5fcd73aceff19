// Starts GraphiQL, which the page has loaded from ../vendor.

const { GraphiQL, React, ReactDOM } = /** @type {any} */ (globalThis);

const FIRST_QUERY = `# Ctrl-Enter runs a query, and Ctrl-Space suggests fields.
# Public fields need no token. For the others, put this under Headers:
#   {"Authorization": "Bearer YOUR_TOKEN"}
{
  market {
    now
  }
}
`;

// Queries can hold bids, so their history goes when the tab closes. GraphiQL would save each one's
// headers with it, and those hold tokens.
const storage = {
  /** @param {string} key */
  getItem: (key) => sessionStorage.getItem(key),
  /** @param {string} key */
  removeItem: (key) => sessionStorage.removeItem(key),
  /**
   * @param {string} key
   * @param {string} text
   */
  setItem(key, text) {
    const isHistory = key === "graphiql:queries" || key === "graphiql:favorites";
    sessionStorage.setItem(key, isHistory ? JSON.stringify(JSON.parse(text), (name, value) => (name === "headers" ? undefined : value)) : text);
  },
  clear() {
    for (const key of Object.keys(sessionStorage)) if (key.startsWith("graphiql:")) sessionStorage.removeItem(key);
  },
};

const address = new URL("/graphql", location.href).href;
const linked = new URLSearchParams(location.search);
const send = GraphiQL.createFetcher({
  url: address,
  subscriptionUrl: address.replace("http", "ws"),
  enableIncrementalDelivery: false,
});

/**
 * GraphiQL tells a subscription from a query by a parse that lags behind the editor.
 * @param {{ query: string }} request
 * @param {object} [options]
 */
function fetcher(request, options) {
  let documentAST;
  try {
    documentAST = GraphiQL.GraphQL.parse(request.query);
  } catch {
    // The server will name the fault.
  }
  return send(request, { ...options, documentAST });
}

ReactDOM.createRoot(document.getElementById("graphiql")).render(
  React.createElement(GraphiQL, {
    fetcher,
    defaultQuery: FIRST_QUERY,
    query: linked.get("q") ?? undefined,
    variables: linked.get("variables") ?? undefined,
    defaultEditorToolsVisibility: true,
    inputValueDeprecation: true,
    storage,
    shouldPersistHeaders: false,
  }),
);
