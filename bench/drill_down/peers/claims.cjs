// Verifies a request's JWT for either version, in the cheapest way: HS256, with a key object.
// Version 4's own `jwtSecret` takes only text, which jsonwebtoken parses anew for each request.
const { createSecretKey } = require("node:crypto");
const jwt = require("jsonwebtoken");

const key = createSecretKey(Buffer.from(process.env.JWT_SECRET));

exports.pgSettings = (request) => {
  const token = request.headers.authorization.slice("Bearer ".length);
  const claims = jwt.verify(token, key, { algorithms: ["HS256"], audience: "postgraphile" });
  return {
    role: claims.role,
    "jwt.claims.user_id": claims.user_id,
    "jwt.claims.session_id": claims.session_id,
  };
};
