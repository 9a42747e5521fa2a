// The tools of a Responses request, as the plain functions that chat completions have.

import { type JsonObject, objectOf, parseObject, stringOf } from '../json/value';
import { portableName } from '../translate/call-ids';
import { forcedTool, functionTool, toolFields } from '../translate/chat-request';
import { listAt, textAt, unknownKind, Untranslatable } from '../translate/translation';

/** A tool as the caller knows it. A custom tool takes free text in place of JSON, and a search finds more tools. */
export interface ToolName {
  name: string;
  namespace?: string;
  type: 'function' | 'custom' | 'tool_search';
}

export const TOOL_SEARCH = 'tool_search';
/** The namespace of tools that have none. */
const DEFAULT_NAMESPACE = 'functions';
const FREE_TEXT = {
  type: 'object',
  properties: { input: { type: 'string', description: "The tool's whole input, as plain text." } },
  required: ['input'],
  additionalProperties: false,
};

export function flatName(name: string, namespace: unknown): string {
  return portableName(!namespace || namespace === DEFAULT_NAMESPACE ? name : `${stringOf(namespace)}__${name}`);
}

export const wrapFreeText = (input: string): string => JSON.stringify({ input });

/** A model that ignores the wrapper has written the input itself. */
export function unwrapFreeText(json: string): string {
  const input = parseObject(json)?.input;
  return typeof input === 'string' ? input : json;
}

export class ChatTools {
  readonly #tools = new Map<string, { original: ToolName; tool: JsonObject }>();

  /** Gives the names that the model knows them by. */
  add(tools: unknown, param: string, namespace?: JsonObject): string[] {
    return listAt(tools, param).flatMap((item, at) => {
      const tool = objectOf(item);
      if (tool.type === 'namespace' && !namespace) return this.add(tool.tools, `${param}[${at}].tools`, tool);
      return this.#define(tool, `${param}[${at}]`, namespace);
    });
  }

  /** A name that the model made up is passed on, for the caller to refuse. */
  original(called: string): ToolName {
    const flat = portableName(called);
    return this.#tools.get(flat)?.original ?? { name: flat, type: 'function' };
  }

  fields(choice: unknown, parallel: boolean): JsonObject {
    const all = [...this.#tools];
    const { type, mode, tools } = objectOf(choice);
    const listed = type === 'allowed_tools' ? listAt(tools, 'tool_choice.tools') : undefined;
    const allowed = listed && new Set(listed.map((tool) => chosenName(objectOf(tool))));
    const offered = all.flatMap(([name, { tool }]) => (allowed?.has(name) === false ? [] : [tool]));
    if (allowed) return toolFields(offered, mode, parallel);
    if (choice == null || typeof choice === 'string') return toolFields(offered, choice ?? undefined, parallel);
    return toolFields(offered, forcedTool(chosenName(objectOf(choice))), parallel);
  }

  #define(tool: JsonObject, param: string, group: JsonObject | undefined): string {
    // The other kinds run on OpenAI's servers, or have a schema that only its models know.
    const { type } = tool;
    const isSearch = type === TOOL_SEARCH && tool.execution === 'client';
    if (type !== 'function' && type !== 'custom' && !isSearch) throw unknownKind(param, type);
    const callers = listAt(tool.allowed_callers, `${param}.allowed_callers`);
    if (callers.some((caller) => caller !== 'direct')) throw new Untranslatable(`${param}.allowed_callers`);
    const name = isSearch ? TOOL_SEARCH : textAt(tool.name, `${param}.name`);
    const namespace = group && stringOf(group.name);
    const flat = flatName(name, namespace);
    if ((this.#tools.get(flat)?.original.name ?? name) !== name) {
      throw new Untranslatable(`${param}.name`, 'is the same as that of another tool, once its namespace is added');
    }

    const { syntax, definition } = objectOf(tool.format);
    const grammar = definition && `The input must follow this ${stringOf(syntax)} grammar:\n${stringOf(definition)}`;
    // A namespace is described once, with its first tool.
    const about = listAt(group?.tools, param)[0] === tool && group?.description;
    const description = [about, tool.description, grammar].map(stringOf).filter(Boolean).join('\n\n');
    this.#tools.set(flat, {
      original: { name, namespace, type },
      tool: functionTool(flat, description, type === 'custom' ? FREE_TEXT : tool.parameters, tool.strict),
    });
    return flat;
  }
}

function chosenName({ type, name, namespace }: JsonObject): string {
  if (type === TOOL_SEARCH) return TOOL_SEARCH;
  if (type !== 'function' && type !== 'custom') throw unknownKind('tool_choice', type);
  return flatName(textAt(name, 'tool_choice.name'), namespace);
}
