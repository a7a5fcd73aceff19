// Prints each status of an auction with the graphql-ws client, until the auction is cleared.
import { createClient } from "graphql-ws";
import WebSocket from "ws";

const [url, token, auction] = process.argv.slice(2);
const client = createClient({
  url,
  webSocketImpl: WebSocket, // Node.js has its own only from version 22.
  connectionParams: { Authorization: `Bearer ${token}` },
  retryAttempts: 600,
  shouldRetry: () => true,
  retryWait: () => new Promise((resolve) => setTimeout(resolve, 200)),
  on: { connected: () => console.log("connected") },
});

// The client sends this same object again when it reconnects, so it resumes from the last cursor.
const variables = { auction, after: null };
const query = `subscription ($auction: String, $after: String) {
  auctionStatus(auction: $auction, after: $after) { cursor status }
}`;
for await (const { data } of client.iterate({ query, variables })) {
  variables.after = data.auctionStatus.cursor;
  console.log(data.auctionStatus.status);
  if (data.auctionStatus.status === "CLEARED") break;
}
await client.dispose();
