export { readStoredViewer, type Session, storedViewerSchema, type Viewer } from './session';
export { MAX_SESSION_MS, newSessionId, parseSessionId, type SessionRef } from './session-id';
