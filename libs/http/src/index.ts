export { ApiError, errorSchema, type FieldViolation, parseInput } from './api-error';
export { bodyBytes, bodyText, parseJson } from './body';
export { createAdapter } from './create-adapter';
export { ErrorFilter, sendError } from './error-filter';
export { assertNetwork, Caller } from './guard';
export { HttpModule } from './http.module';
export { nextPageTokenSchema, Page, type PageQuery, pageQuerySchema } from './paging';
export { type Access, Route, type RouteSpec } from './route';
export { type DeclaredRoute, Routes } from './routes';
