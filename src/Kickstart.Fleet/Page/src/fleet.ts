import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { FleetSummary } from "./schema";

export const FleetContext = createContext<FleetSummary | null>(null);

/** The fleet's summary. No view is shown before that has come. */
export function useFleet() {
  const fleet = useContext(FleetContext);
  if (fleet === null) throw new Error("a view is outside the console");
  return { ...fleet, canAct: fleet.role === "operator" };
}
