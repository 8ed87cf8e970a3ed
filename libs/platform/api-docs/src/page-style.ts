export const PAGE_STYLE = `
:root { color-scheme: light dark; --page: #f6f8fa; --card: #fff; --ink: #17212b; --soft: #566472; --line: #d9e0e6;
  --link: #0b62a8; --get: #0b62a8; --post: #17733f; --put: #8f5a00; --delete: #b3261e; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0f151b; --card: #172029; --ink: #e3eaf0; --soft: #98a7b5; --line: #2a3743;
    --link: #6db8f5; --get: #6db8f5; --post: #63cf91; --put: #e7b45a; --delete: #f58a82; }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif;
  display: grid; grid-template-columns: 15rem minmax(0, 66rem); }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
code, pre { font: 13px/1.5 ui-monospace, monospace; overflow-wrap: anywhere; }
pre { margin: 0; padding: .75rem; background: var(--page); border-radius: 6px; white-space: pre-wrap; }
nav { position: sticky; top: 0; height: 100vh; padding: 1.75rem 1.5rem; border-right: 1px solid var(--line); }
nav a { display: block; padding: .25rem 0; color: var(--ink); }
nav strong { display: block; margin-bottom: .75rem; font-size: 1.1rem; }
main { padding: .5rem 2rem 4rem; }
h2 { margin: 2.25rem 0 .75rem; }
h3 { margin: 1.25rem 0 .4rem; font-size: .8rem; letter-spacing: .05em; text-transform: uppercase; color: var(--soft); }
small { color: var(--soft); font-size: .8rem; font-weight: 400; }
details { margin-bottom: .4rem; background: var(--card); border: 1px solid var(--line); border-radius: 8px; }
summary { display: grid; grid-template-columns: 4.25rem 1fr auto; gap: 0 .5rem; padding: .55rem .9rem; cursor: pointer; }
summary code { grid-column: 2 / 4; color: var(--soft); }
details > div { padding: 0 1rem 1rem; border-top: 1px solid var(--line); overflow-x: auto; }
.method { font: 700 .8rem/1.9 ui-monospace, monospace; color: var(--put); }
.get { color: var(--get); } .post { color: var(--post); } .delete { color: var(--delete); }
.access { padding: 0 .6rem; border: 1px solid var(--line); border-radius: 1rem; line-height: 1.7; align-self: start; }
table { width: 100%; border-collapse: collapse; font-size: .9rem; }
td { padding: .3rem .75rem .3rem 0; border-top: 1px solid var(--line); vertical-align: top; }
td:first-child { width: 32%; } td:nth-child(2):not(:last-child) { width: 24%; color: var(--soft); }
@media (max-width: 60rem) {
  body { display: block; }
  nav { position: static; height: auto; padding-bottom: 0; border: 0; }
  nav a { display: inline-block; margin-right: 1rem; color: var(--link); }
  main { padding: 0 1.5rem 3rem; }
}`;
