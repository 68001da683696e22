// The data that report.cpp writes. Arrays of numbers that are long travel as base64.
interface Coloring { name: string; colors: string; legend: string }
interface Cloud { positions: string; colorings: Coloring[]; before: number[] | null }
interface Overlay { name: string; lines: boolean; positions: string; color: number[] }
interface Table { title: string; rows: string[][]; hasHead: boolean }
interface Chart { title: string; series: { name: string; values: number[] }[] }
interface Grid { title: string; width: number; height: number; cells: string }
interface ReportData {
  title: string; verdict: string; good: boolean; command: string; version: string; radius: number; zIsUp: boolean;
  notes: string[]; tables: Table[]; charts: Chart[]; grids: Grid[]; clouds: Cloud[]; overlays: Overlay[];
}
declare const THREE: any;
